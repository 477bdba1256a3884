#include "files.h"

FILE_SUITE(selection);

static void expect_selected(const char *path, const talweg_read_options *options, int cols,
                            const double *values, const double *rhs) {
    talweg_dataset *dataset = must_read(path, options);
    expect_entries(talweg_dataset_matrix(dataset), 2, cols, values);
    cr_assert_eq(!talweg_dataset_rhs(dataset), !rhs);
    if (rhs) {
        cr_expect_arr_eq(talweg_dataset_rhs(dataset), rhs, 2 * sizeof *rhs);
    }
    talweg_dataset_destroy(dataset);
}

Test(selection, works_by_number_on_any_matrix) {
    static const char *const texts[] = {
        "1 2 3\n4 0 6\n",
        "%%MatrixMarket matrix array real general\n2 3\n1\n4\n2\n0\n3\n6\n",
        COORDINATE "2 3 6\n1 1 1\n1 2 1\n1 2 1\n1 3 3\n2 1 4\n2 3 6\n",
    };
    for (int i = 0; i < COUNT(texts); i++) {
        const char *path = file_of(texts[i]);
        expect_selected(path, OPTIONS(.target = "2"), 2, VALUES(1, 3, 4, 6), VALUES(2, 0));
        expect_selected(path, OPTIONS(.intercept = true), 4, VALUES(1, 2, 3, 1, 4, 0, 6, 1), NULL);
        expect_selected(path, OPTIONS(.target = "2", .columns = "3, 1", .intercept = true), 3,
                        VALUES(3, 1, 1, 6, 4, 1), VALUES(2, 0));
    }
}

Test(selection, keeps_the_labels_of_libsvm) {
    const char *path = file_of("7 1:1 2:2\n8 2:3\n");
    expect_selected(path, OPTIONS(.target = "label", .columns = "2", .intercept = true), 2,
                    VALUES(2, 1, 3, 1), VALUES(7, 8));
    expect_failure(path, OPTIONS(.target = "1"), TALWEG_ERROR_ARGUMENT, "its own labels");
}

Test(selection, finds_names_and_ignores_faults_in_other_columns) {
    const char *path = file_of(",Größe,\"a,b\",gaps,x,X,1\n1,2,3,,4,5,6\n2,7,8,9,10,11,12\n");
    talweg_dataset *dataset =
        must_read(path, OPTIONS(.target = "GRÖßE", .columns = "X,\"a,b\",1,5", .intercept = true));
    expect_entries(talweg_dataset_matrix(dataset), 2, 5, VALUES(5, 3, 6, 4, 1, 11, 8, 12, 10, 1));
    cr_expect_arr_eq(talweg_dataset_rhs(dataset), VALUES(2, 7), 2 * sizeof(double));
    static const char *const names[] = {"X", "a,b", "1", "x", "intercept"};
    for (int j = 0; j < COUNT(names); j++) {
        cr_expect_str_eq(talweg_dataset_column_name(dataset, j), names[j]);
    }
    expect_notices(dataset, (const char *[]){NULL});
    talweg_dataset_destroy(dataset);
}

Test(selection, refuses_what_makes_no_sense) {
    static const char *const cases[][3] = {
        {"z", NULL, "no column \"z\"; give a number from 1 to 5 or one of the names x, y, t, a, a"},
        {"6", NULL, "no column \"6\""},
        {"0", NULL, "no column \"0\""},
        {"a", NULL, "2 columns are named \"a\""},
        {"y", "x,y", "both the target and"},
        {"y", "x,1", "listed twice"},
        {"y", "x,", "no column \"\""},
        {"y", "\"x", "not closed"},
    };
    const char *path = file_of("x,y,t,a,a\n1,2,text,3,4\n");
    for (int i = 0; i < COUNT(cases); i++) {
        expect_failure(path, OPTIONS(.target = cases[i][0], .columns = cases[i][1]),
                       TALWEG_ERROR_ARGUMENT, cases[i][2]);
    }
    expect_failure(path, OPTIONS(.target = "t"), TALWEG_ERROR_INPUT,
                   "line 2: \"text\" in column 3");
    expect_failure(file_of("1\n2\n"), OPTIONS(.target = "1"), TALWEG_ERROR_INPUT, "besides");
    expect_failure(file_of("1 2\n"), OPTIONS(.columns = "x"), TALWEG_ERROR_ARGUMENT, "no names");
    expect_failure(file_of("0 1\n2 3\n"), OPTIONS(.target = "0"), TALWEG_ERROR_ARGUMENT, "from 1");
    talweg_dataset *dataset = NULL;
    cr_expect_eq(talweg_dataset_read("data", &(talweg_read_options){0}, &dataset, NULL),
                 TALWEG_ERROR_ARGUMENT);
}
