// Carries out the operations in its arguments. GETCWD and CHDIR decide which parts of wasi-libc are linked.
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int print(const char *path) {
  char text[100] = {0};
  FILE *file = fopen(path, "r");
  return file && fread(text, 1, sizeof text - 1, file) ? puts(text) : -1;
}

// A variable that looks just like libc's own for the working directory.
const char *volatile separator = "/";

int main(int argc, char **argv) {
  for (int at = 1; at < argc; at++) {
    const char *operation = argv[at];
    char directory[200];
    int result = -1;
    if (!strcmp(operation, "cat")) result = print(argv[++at]);
    if (!strcmp(operation, "mkdir")) result = mkdir(argv[++at], 0777);
    if (!strcmp(operation, "mv")) at += 2, result = rename(argv[at - 1], argv[at]);
    if (!strcmp(operation, "ln")) at += 2, result = link(argv[at - 1], argv[at]);
    if (!strcmp(operation, "rm-absolute")) result = unlink("/tmp/lock");
    // The linker makes this string the tail of the one above, so a slash stands before it in memory.
    if (!strcmp(operation, "rm-relative")) result = unlink("tmp/lock");
    if (!strcmp(operation, "separator")) result = puts(separator);
#ifdef GETCWD
    if (!strcmp(operation, "pwd")) result = puts(getcwd(directory, sizeof directory));
#endif
#ifdef CHDIR
    if (!strcmp(operation, "cd")) result = chdir(argv[++at]);
#endif
    if (result < 0) return perror(operation), 1;
  }
}
