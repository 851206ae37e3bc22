// Linked into sanitized builds. The Vulkan loader unloads its drivers and layers, and with them the last
// pointers to what they keep, which LeakSanitizer would then report.

#include <dlfcn.h>

int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
