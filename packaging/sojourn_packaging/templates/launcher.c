/* Sojourn.exe (with WINDOWED) and bin\sojourn.exe. Python runs in this process, so that the taskbar pins Sojourn. */

#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>
#include <windows.h>

#ifdef WINDOWED
#define DEPTH 1
#define PYTHON L"pythonw.exe"
#else
#define DEPTH 2
#define PYTHON L"python.exe"
#endif

#define LONGEST 32768

/* Process pools start sys.executable, which must therefore be Python itself. */
static wchar_t script[] =
    L"import os, sys\n"
    L"sys.argv[0] = sys.executable\n"
    L"sys.executable = sys._base_executable = os.path.join(sys.prefix, '" PYTHON L"')\n"
    L"from sojourn_app.cli.main import main\n"
    L"sys.exit(main())\n";

static int fail(void) {
    const wchar_t *text = L"Some of Sojourn's files are missing. Install it again.";
#ifdef WINDOWED
    MessageBoxW(NULL, text, L"Sojourn", MB_ICONERROR);
#else
    fwprintf(stderr, L"%ls\n", text);
#endif
    return 1;
}

int wmain(int count, wchar_t **given) {
    static wchar_t path[LONGEST + 64];
    if (!GetModuleFileNameW(NULL, path, LONGEST)) return fail();
    for (int level = 0; level < DEPTH; level++) {
        wchar_t *last = wcsrchr(path, L'\\');
        if (!last) return fail();
        *last = 0;
    }
    wcscat(path, L"\\runtime");
    AddDllDirectory(path); /* extension modules take the C runtime from here */
    wcscat(path, L"\\" LIBRARY);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    int (*run)(int, wchar_t **) = python ? (void *)GetProcAddress(python, "Py_Main") : NULL;
    wchar_t **arguments = calloc(count + 4, sizeof *arguments);
    if (!run || !arguments) return fail();

    arguments[0] = given[0];
    arguments[1] = L"-B";
    arguments[2] = L"-c";
    arguments[3] = script;
    for (int index = 1; index < count; index++) arguments[index + 3] = given[index];
    return run(count + 3, arguments);
}
