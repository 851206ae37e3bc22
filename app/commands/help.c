#include "commands/help.h"

#include <stdio.h>
#include <string.h>

enum {
    FLAG_COLUMN_WIDTH = 22
};

static const char model_help[] =
    "MODEL is a STEP, IGES, BREP, STL, OBJ or glTF file, a folder of meshes, or a scene file (.json).";
static const command_flag json_flag = {"--json", NULL, "print one JSON object"};

void help_print_overview(const command *const *commands, int count)
{
    printf("Fitter: take a CAD assembly apart, and see what is in the way.\n\n"
           "usage: fitter [MODEL]\n"
           "       fitter COMMAND ...\n\n");
    for (int i = 0; i < count; i++) {
        printf("  %-8s %s\n", commands[i]->name, commands[i]->summary);
    }
    char *samples = path_of_asset("samples");
    printf("\n%s\nThe samples are in %s.\n"
           "fitter COMMAND --help lists a command's options. fitter --version prints the version.\n",
           model_help, samples);
    free(samples);
}

static void print_operands(const command *subcommand)
{
    for (int i = 0; i < COMMAND_MOST_OPERANDS && subcommand->operands[i]; i++) {
        printf(i < subcommand->required_count ? " %s" : " [%s]", subcommand->operands[i]);
    }
    puts(" [OPTIONS]");
}

// The command's own flags, and then --json.
static const command_flag *flag_at(const command *subcommand, int index)
{
    return index < command_flag_count(subcommand) ? &subcommand->flags[index] : &json_flag;
}

void help_print_command(const command *subcommand)
{
    printf("usage: fitter %s", subcommand->name);
    print_operands(subcommand);
    printf("\n%s\n\n", subcommand->summary);
    for (int i = 0; i <= command_flag_count(subcommand); i++) {
        const command_flag *option = flag_at(subcommand, i);
        printf("  %s %-*s %s\n", option->name, FLAG_COLUMN_WIDTH - (int)strlen(option->name),
               option->value ? option->value : "", option->help);
    }
}

// Troff would print a bare minus as a hyphen.
static void print_troff_line(const char *text)
{
    for (; *text; text++) {
        if (*text == '-') {
            putchar('\\');
        }
        putchar(*text);
    }
    putchar('\n');
}

void help_print_manual_page(const command *const *commands, int count)
{
    printf(".TH FITTER 1 \"\" \"Fitter " FITTER_VERSION
           "\"\n.SH NAME\nfitter \\- take a CAD assembly apart, and see what is in the way\n"
           ".SH SYNOPSIS\n.B fitter\n[MODEL]\n.br\n.B fitter\nCOMMAND ...\n.SH DESCRIPTION\n%s\nUnits are "
           "millimetres, degrees, kilograms and seconds.\n.SH COMMANDS\n",
           model_help);
    for (int k = 0; k < count; k++) {
        printf(".SS fitter %s", commands[k]->name);
        print_operands(commands[k]);
        print_troff_line(commands[k]->summary);
        for (int i = 0; i <= command_flag_count(commands[k]); i++) {
            const command_flag *option = flag_at(commands[k], i);
            char *head = text_format(".TP\n.B %s %s", option->name, option->value ? option->value : "");
            print_troff_line(head);
            print_troff_line(option->help);
            free(head);
        }
    }
    puts(".SH EXIT STATUS\n0 when done, 1 when the answer is no, and 2 for bad usage or input.\n"
         ".SH SEE ALSO\nThe manual is in share/doc/fitter, and the samples in share/fitter/samples, under "
         "the installation's prefix.");
}
