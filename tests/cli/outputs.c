#include "program.h"

PROGRAM_SUITE(outputs);

Test(outputs, a_bad_path_is_reported_before_the_input_is_read) {
    expect_refusal(2, "solve missing.mtx -o nowhere/x.npy", "nowhere/x.npy");
    expect_refusal(2, "solve missing.mtx --history nowhere/h.csv", "nowhere/h.csv");
    expect_refusal(2, "solve missing.mtx -o x.doc", "x.doc");
    expect_refusal(2, "solve missing.mtx --plot p.png", ".svg");
}

Test(outputs, a_refused_run_leaves_the_folder_as_it_was) {
    write_file("x.txt", "old\n");
    expect_refusal(2, "solve missing.mtx -o x.txt --history h.csv --plot p.svg", "missing.mtx");
    cr_expect_str_eq(read_file("x.txt"), "old\n");
    cr_expect_str_eq(shell("LC_ALL=C ls -A").out, ".err\n.out\nA.mtx\nb.txt\nx.txt\n");
}

Test(outputs, an_input_is_not_overwritten) {
    expect_refusal(2, "solve A.mtx -o ./A.mtx", "is an input");
    expect_refusal(2, "solve A.mtx -b b.txt --history b.txt", "is an input");
    expect_refusal(2, "solve A.mtx -o x.csv --history x.csv", "two outputs");
}

Test(outputs, a_failed_write_to_standard_output_is_a_fault) {
    expect_refusal(3, "methods >/dev/full", "standard output");
    expect_refusal(3, "compare A.mtx --methods cg >/dev/full", "standard output");
    expect_refusal(3, "solve A.mtx --json -o x.txt >&-", "standard output");
    expect_near(cell("x.txt", 0, 0), 1, 1e-12);
}

Test(outputs, a_file_that_cannot_grow_keeps_its_old_content_and_costs_no_other) {
    write_file("x.txt", "old\n");
    outcome run = shell("ulimit -f 8; talweg solve poisson2d:50 --max-iter 3 --make-rhs random "
                        "-o x.txt --history h.csv");
    cr_expect_eq(run.status, 3);
    expect_contains(run.err, "x.txt");
    cr_expect_str_eq(read_file("x.txt"), "old\n");
    cr_expect_eq(cell("h.csv", 4, 0), 3);
}

Test(outputs, any_file_name_stays_text) {
    const char *name = "=1,\"<a>&\xff\x1b\xc3\xa9.mtx";
    write_file(name, read_file("A.mtx"));
    cr_expect_str_eq(TEXT(report(0, "solve '%s'", name), "problem"),
                     "=1,\"<a>&\xef\xbf\xbd\x1b\xc3\xa9.mtx");
    outcome run = shell("talweg compare '%s' --methods cg -o t.csv --plot p.svg", name);
    cr_expect_eq(occurrences(run.out, "\x1b"), 0);
    expect_contains(read_file("t.csv"), "\n\"'=1,\"\"<a>&\xef\xbf\xbd\x1b\xc3\xa9.mtx\",");
    expect_contains(read_file("p.svg"),
                    ">=1,\"&#60;a&#62;&#38;\xef\xbf\xbd\xef\xbf\xbd\xc3\xa9.mtx<");
}

Test(outputs, data_on_standard_output_sends_the_report_to_standard_error) {
    outcome run = shell("talweg solve A.mtx -b b.txt -o - --json >x.txt");
    expect_contains(run.err, "\"converged\"");
    cr_expect_eq(occurrences(read_file("x.txt"), "\n"), 2);
    expect_near(cell("x.txt", 1, 0), 7.0 / 11, 1e-12);
}
