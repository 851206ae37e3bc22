#include <jansson.h>
#include <kainjow/mustache.hpp>

#include <new>

extern "C" {
#include "base/text.h"
#include "report/template.h"
}

namespace
{

using kainjow::mustache::data;

data from_json(json_t *value)
{
    if (json_is_string(value) || json_is_integer(value)) {
        return {json_is_string(value) ? json_string_value(value) : std::to_string(json_integer_value(value))};
    }
    if (!json_is_array(value) && !json_is_object(value)) {
        return {json_is_true(value)};
    }
    data result(json_is_array(value) ? data::type::list : data::type::object);
    for (size_t i = 0; i < json_array_size(value); i++) {
        result.push_back(from_json(json_array_get(value, i)));
    }
    for (void *member = json_object_iter(value); member != nullptr;
         member = json_object_iter_next(value, member)) {
        result.set(json_object_iter_key(member), from_json(json_object_iter_value(member)));
    }
    return result;
}

} // namespace

char *template_fill(const char *text, json_t *values)
{
    try {
        kainjow::mustache::mustache page(text);
        std::string html = page.render(from_json(values));
        return page.is_valid() ? text_copy(html.c_str()) : nullptr;
    } catch (const std::bad_alloc &) {
        memory_exhausted();
    } catch (const std::exception &) {
        return nullptr;
    }
}
