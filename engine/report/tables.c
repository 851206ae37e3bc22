// Steps and events as CSV.

#include "report/report.h"

#include <stdio.h>
#include <string.h>

typedef struct table {
    FILE *stream;
    bytes text;
} table;

// Spreadsheets take a file for UTF-8 only if it has a byte-order mark.
static void begin_table(table *out_table, const char *heading)
{
    out_table->stream = memory_check(open_memstream(&out_table->text.data, &out_table->text.size));
    fprintf(out_table->stream, "\xef\xbb\xbf%s\r\n", heading);
}

static bool save_table(table *sheet, const char *path, error *out_error)
{
    if (ferror(sheet->stream) || fclose(sheet->stream) != 0) {
        memory_exhausted();
    }
    bool ok = file_write(path, sheet->text.data, sheet->text.size, out_error);
    free(sheet->text.data);
    return ok;
}

// A cell that starts with =, +, - or @ gets a leading apostrophe, so that a spreadsheet shows it as text.
static void add_text(const table *sheet, const char *text)
{
    char first = text[strspn(text, " ")];
    fputs(first && strchr("=+-@\t\r", first) ? ",\"'" : ",\"", sheet->stream);
    for (; *text; text++) {
        if (*text == '"') {
            fputc('"', sheet->stream);
        }
        fputc(*text, sheet->stream);
    }
    fputc('"', sheet->stream);
}

static void add_point(const table *sheet, vec3d point)
{
    fprintf(sheet->stream, ",%.2f,%.2f,%.2f", point.x, point.y, point.z);
}

static void add_part(const table *sheet, const cad_assembly *assembly, int part)
{
    add_text(sheet, part < 0 ? "" : part_id(assembly, part));
}

bool report_write_steps(const service_attempt *attempt, const char *path, error *out_error)
{
    const cad_assembly *assembly = &attempt->recording->scene->assembly;
    table sheet;
    begin_table(&sheet,
                "step,part,kind,outcome,start_s,time_s,path_mm,smallest_gap_mm,gap_to,hits,first_hit");
    for (int i = 0; i < attempt->steps.count; i++) {
        const work_step *step = &attempt->steps.items[i];
        fprintf(sheet.stream, "%d", i + 1);
        add_text(&sheet, assembly->nodes.items[step->node].id);
        fprintf(sheet.stream, ",%s,%s,%.2f,%.2f,%.1f,", step_kind_names[step->kind], step_outcome(step),
                attempt_seconds(attempt, step->start),
                (double)(step->end - step->start) / SIM_STEPS_PER_SECOND, step->path_length);
        if (step->smallest_gap.parts[0] >= 0) {
            fprintf(sheet.stream, "%.2f", step->smallest_gap.distance);
        }
        add_part(&sheet, assembly, step->smallest_gap.parts[1]);
        fprintf(sheet.stream, ",%d", step->hits.count);
        add_part(&sheet, assembly, step->hits.count > 0 ? step->hits.items[0].parts[1] : -1);
        fputs("\r\n", sheet.stream);
    }
    return save_table(&sheet, path, out_error);
}

static void add_event_row(const table *sheet, const service_attempt *attempt, const sim_event *event)
{
    const fitter_scene *scene = attempt->recording->scene;
    char *words = sim_describe_event(scene, event);
    fprintf(sheet->stream, "%.3f,%s", attempt_seconds(attempt, event->frame), sim_event_names[event->type]);
    add_part(sheet, &scene->assembly, event->parts[0]);
    add_part(sheet, &scene->assembly, event->parts[1]);
    add_point(sheet, event->point);
    add_text(sheet, words);
    fputs("\r\n", sheet->stream);
    free(words);
}

static void add_note_row(const table *sheet, const service_attempt *attempt, const recorded_note *note)
{
    fprintf(sheet->stream, "%.3f,note,,", attempt_seconds(attempt, note->frame));
    add_point(sheet, note->point);
    add_text(sheet, note->text);
    fputs("\r\n", sheet->stream);
}

bool report_write_events(const service_attempt *attempt, const char *path, error *out_error)
{
    const recording *playback = attempt->recording;
    table sheet;
    begin_table(&sheet, "time_s,type,part,other,x,y,z,text");

    // Both lists are in order of time. A note comes before the events of its own frame.
    const note_list *notes = &playback->notes;
    int note = 0;
    for (int i = 0; i < playback->events.count; i++) {
        const sim_event *event = &playback->events.items[i];
        for (; note < notes->count && notes->items[note].frame <= event->frame; note++) {
            add_note_row(&sheet, attempt, &notes->items[note]);
        }
        if (event->frame >= playback->begins_at) {
            add_event_row(&sheet, attempt, event);
        }
    }
    for (; note < notes->count; note++) {
        add_note_row(&sheet, attempt, &notes->items[note]);
    }
    return save_table(&sheet, path, out_error);
}

bool report_write_procedure_table(const work_procedure *procedure, const char *path, error *out_error)
{
    table sheet;
    begin_table(&sheet, "step,action,instruction,tool,minutes,warnings");
    for (int i = 0; i < procedure->steps.count; i++) {
        const procedure_step *step = &procedure->steps.items[i];
        char *instruction = procedure_instruction(step);
        char *warnings = text_copy("");
        for (int k = 0; k < step->warnings.count; k++) {
            text_append(&warnings, "%s%s", k > 0 ? " " : "", step->warnings.items[k]);
        }
        fprintf(sheet.stream, "%d", i + 1);
        add_text(&sheet, procedure_action_names[step->action]);
        add_text(&sheet, instruction);
        add_text(&sheet, step->tool ? step->tool : "");
        fprintf(sheet.stream, ",%.2f", step->minutes);
        add_text(&sheet, warnings);
        fputs("\r\n", sheet.stream);
        free(warnings);
        free(instruction);
    }
    return save_table(&sheet, path, out_error);
}
