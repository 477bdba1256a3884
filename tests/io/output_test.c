#include "files.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

FILE_SUITE(output);

static talweg_output *begin(const char *path, const char *text) {
    talweg_output *output = NULL;
    talweg_error error = {0};
    cr_assert_eq(talweg_output_open(path, &output, &error), TALWEG_OK, "%s", error.message);
    (void)fputs(text, talweg_output_stream(output));
    (void)fflush(talweg_output_stream(output));
    return output;
}

static void expect_read(int descriptor, const char *text) {
    char content[64] = "";
    cr_assert(read(descriptor, content, sizeof content - 1) >= 0 && close(descriptor) == 0);
    cr_expect_str_eq(content, text);
}

static void expect_content(const char *path, const char *text) {
    expect_read(open(path, O_RDONLY), text);
}

static void expect_no_litter(void) {
    glob_t found;
    cr_expect_eq(glob(".[!.]*", 0, NULL, &found), GLOB_NOMATCH);
    globfree(&found);
}

Test(output, replaces_a_file_at_the_commit_and_keeps_its_mode) {
    write_text("x.txt", "old");
    cr_assert_eq(chmod("x.txt", 0640), 0);
    talweg_output_discard(begin("x.txt", "discarded"));
    talweg_output *output = begin("x.txt", "new");
    expect_content("x.txt", "old");
    cr_assert_eq(talweg_output_commit(output, NULL), TALWEG_OK);
    expect_content("x.txt", "new");
    struct stat status;
    cr_expect(stat("x.txt", &status) == 0 && (status.st_mode & ACCESSPERMS) == 0640);
    expect_no_litter();
}

Test(output, survives_a_kill) {
    write_text("x.txt", "old");
    pid_t child = fork();
    if (child == 0) {
        talweg_output *output = NULL;
        if (talweg_output_open("x.txt", &output, NULL) == TALWEG_OK) {
            (void)fprintf(talweg_output_stream(output), "%100000d", 1);
            (void)raise(SIGKILL);
        }
        _exit(1);
    }
    int status = 0;
    cr_assert(waitpid(child, &status, 0) == child && WIFSIGNALED(status));
    expect_content("x.txt", "old");
    int unnamed = open(".", O_TMPFILE | O_WRONLY, 0600);
    if (unnamed >= 0) {
        expect_no_litter();
    }
}

Test(output, keeps_the_old_file_when_a_write_fails) {
    static const char *const paths[] = {"x.txt", "x.txt.gz"};
    cr_assert(signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    struct rlimit usual;
    cr_assert_eq(getrlimit(RLIMIT_FSIZE, &usual), 0);
    for (int i = 0; i < COUNT(paths); i++) {
        write_text(paths[i], "old");
        talweg_error error = {0};
        cr_assert_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max}), 0);
        talweg_code code = talweg_output_commit(begin(paths[i], "more than fits"), &error);
        cr_assert_eq(setrlimit(RLIMIT_FSIZE, &usual), 0);
        cr_expect(code == TALWEG_ERROR_SYSTEM && strstr(error.message, "File too large"));
        expect_content(paths[i], "old");
    }
    expect_no_litter();
}

Test(output, reports_a_full_disk) {
    talweg_error error = {0};
    cr_expect_eq(talweg_output_commit(begin("/dev/full", "1"), &error), TALWEG_ERROR_SYSTEM);
    cr_expect_str_eq(error.message, "/dev/full: cannot write it: No space left on device");
}

Test(output, cannot_be_committed_after_a_refused_write) {
    talweg_output *output = begin("x.dat", "");
    cr_expect_eq(talweg_output_write_vector(output, 1, VALUES(1), NULL), TALWEG_ERROR_ARGUMENT);
    cr_expect_neq(talweg_output_commit(output, NULL), TALWEG_OK);
    cr_expect_neq(access("x.dat", F_OK), 0);
}

Test(output, writes_through_symbolic_links) {
    cr_assert(mkdir("sub", 0700) == 0 && symlink("target", "sub/link") == 0 &&
              symlink("sub/link", "link") == 0);
    static const char *const texts[] = {"dangling", "existing"};
    for (int i = 0; i < COUNT(texts); i++) {
        cr_assert_eq(talweg_output_commit(begin("link", texts[i]), NULL), TALWEG_OK);
        expect_content("sub/target", texts[i]);
    }
    struct stat status;
    cr_expect(lstat("link", &status) == 0 && S_ISLNK(status.st_mode));
}

Test(output, writes_into_a_fifo) {
    cr_assert_eq(mkfifo("fifo", 0600), 0);
    int reader = open("fifo", O_RDONLY | O_NONBLOCK);
    talweg_output *output = NULL;
    cr_assert(reader >= 0 && !talweg_output_open_vector("fifo", &output, NULL) &&
              !talweg_output_write_vector(output, 2, VALUES(1, 0.5), NULL) &&
              !talweg_output_commit(output, NULL));
    expect_read(reader, "1\n0.5\n");
}

Test(output, continues_a_redirected_standard_output) {
    int log = open("log", O_WRONLY | O_CREAT, 0600);
    cr_assert(dup2(log, STDOUT_FILENO) == STDOUT_FILENO && write(log, "a", 1) == 1);
    cr_assert_eq(talweg_output_commit(begin("/dev/stdout", "b"), NULL), TALWEG_OK);
    cr_assert_eq(write(STDOUT_FILENO, "c", 1), 1);
    expect_content("log", "abc");
}

Test(output, refuses_a_bad_path_when_it_is_opened) {
    static const char *const cases[][2] = {{"absent/x.txt", "No such file"},
                                           {"folder.txt", "Is a directory"},
                                           {"loop.txt", "symbolic links"},
                                           {"x.dat", "the extension must be"},
                                           {"x.npy.gz", "the extension must be"}};
    cr_assert(mkdir("folder.txt", 0700) == 0 && symlink("loop.txt", "loop.txt") == 0);
    for (int i = 0; i < COUNT(cases); i++) {
        talweg_output *output = NULL;
        talweg_error error = {0};
        cr_expect_eq(talweg_output_open_vector(cases[i][0], &output, &error),
                     TALWEG_ERROR_ARGUMENT);
        cr_expect(!output && strstr(error.message, cases[i][0]) &&
                      strstr(error.message, cases[i][1]),
                  "%s", error.message);
    }
}
