/* Packed tables and workbooks. */
#include "support.h"

#define BOOK DATA_DIR "/tables/book.xlsx"

static const char *const packers[] = {"gzip", "bzip2", "xz", "zstd -q", "zip -q - -"};

static double lml_of_pipe(const char *source) {
    const char *path = scratch_path("packed");
    run("(%s) >%s", source, path);
    double lml = number(json_of(run("acgp lml %s --json", path)), "lml");
    CLOSE(number(json_of(run("cat %s | acgp lml - --json", path)), "lml"), lml, 0);
    return lml;
}

LOOP_TEST(each_gives_the_plain_value, COUNT(packers)) {
    const char *table = DATA_DIR "/small-train.csv", *pack = packers[_i];
    double plain = lml_of_pipe(text("cat %s", table));
    CLOSE(lml_of_pipe(text("%s <%s", pack, table)), plain, 0);
    CLOSE(lml_of_pipe(text("gzip <%s | %s", table, pack)), plain, 0);
    if (_i < 4)
        CLOSE(lml_of_pipe(text("head -n 9 %s | %s; tail -n +10 %s | %s; head -c 70000 /dev/zero", table, pack,
                               table, pack)),
              plain, 0);
    outcome cut = run("%s <%s | head -c 900 | acgp lml -", pack, table);
    CONTAINS(cut.err, "fetch the file again");
    CONTAINS(
        run("(echo 1,2; head -c 40000000 /dev/zero | tr '\\0' '#' | fold -b -w 500000) | %s | acgp lml -",
            _i == 2 ? "xz -0" : pack)
            .err,
        "bomb");
}

TEST(a_zip_archive_has_one_table) {
    run("cd $(mktemp -d %s.XXXX); printf 'x,y\\n1,2\\n' | tee a.csv >b.csv; echo words >README.txt; zip -q "
        "%s README.txt a.csv; zip -q %s a.csv b.csv",
        scratch_path("folder"), scratch_path("one.zip"), scratch_path("two.zip"));
    CLOSE(number(json_of(run("acgp lml %s --json", scratch_path("one.zip"))), "rows"), 1, 0);
    CONTAINS(run("acgp lml %s", scratch_path("two.zip")).err, "2 files: a.csv, b.csv; pipe one in");
}

TEST(a_workbook_reads_as_its_csv) {
    const char *csv =
        write_text("csv", "day,at,\"town, kind\",flag,y\n2020-01-31,06:30,Köln,1,1.234\n2020-03-01 "
                          "12:00,18:00:05,\"a \"\"b\"\"\",0,\n1999-12-31,00:00,Köln,1,-2e-7\n");
    outcome book = run("acgp columns " BOOK " --json");
    ck_assert_str_eq(book.out, run("acgp columns %s --json", csv).out);
    CONTAINS(book.err, "of its 2 sheets the first, \"Data\"");
    CLOSE(lml_of_pipe("zip -qj - " BOOK), lml_of_pipe(text("cat %s", csv)), 0);
}

TEST(zstd_may_have_a_long_window_and_skippable_frames) {
    const char *table = DATA_DIR "/small-train.csv", *skipped = "printf 'P*M\\030\\003\\0\\0\\0abc'";
    double plain = lml_of_pipe(text("cat %s", table));
    CLOSE(lml_of_pipe(text("cat %s | zstd -q --long=30", table)), plain, 0);
    CLOSE(lml_of_pipe(text("%s; head -n 9 %s | zstd -q; %s; tail -n +10 %s | zstd -q", skipped, table,
                           skipped, table)),
          plain, 0);
}

static const char *const others[][2] = {{"PAR1\x15\x04", "Parquet"},
                                        {"ARROW1", "read_feather"},
                                        {" [\n {\"x\": 1}]", "it is JSON"},
                                        {"{\"x\": 1}\n{\"x\": 2}\n", "lines=True"},
                                        {"\x89HDF\r\n", "HDF5"}};

LOOP_TEST(other_formats_are_named, COUNT(others)) {
    CONTAINS(run("acgp lml %s", write_text("other", others[_i][0])).err, others[_i][1]);
    CLOSE(number(json_of(run("printf 'BZh,[m]\\n1,2\\n' | acgp lml - --json")), "rows"), 1, 0);
}
