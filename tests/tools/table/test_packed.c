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

#define LINK(identifier, type, target)                                                                       \
    "<Relationship Id='" identifier "' Type='x/" type "' Target='" target "'/>"
#define WORDS(words) "<c t='inlineStr'><is><t>" words "</t></is></c>"
#define ROW(days, y) "<row><c s='1'><v>" days "</v></c><c><v>" y "</v></c></row>"

/* No part has its usual name, and a chart comes first. */
static const char *odd_workbook(void) {
    static const char *const parts[][2] = {
        {"_rels/.rels", "<Relationships>" LINK("a", "officeDocument", "/p/main.xml") "</Relationships>"},
        {"p/_rels/main.xml.rels",
         "<Relationships>" LINK("c", "chartsheet", "c.xml") LINK("s", "styles", "../q/s.xml")
             LINK("u", "worksheet", "u.xml") LINK("v", "worksheet", "/q/v.xml") "</Relationships>"},
        {"p/main.xml", "<workbook><sheet name='Chart' id='c'/><sheet name='Laps' id='u'/><sheet name='Short' "
                       "id='v'/></workbook>"},
        {"q/s.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='21'/></cellXfs></styleSheet>"},
        {"p/u.xml", "<worksheet><sheetData><row>" WORDS("lap_x000D_\ntime")
                        WORDS("a_x005F_x0041_") "</row>" ROW("0.25", "1") ROW("0.75", "2")
                            ROW("1.5", "4") "</sheetData></worksheet>"},
        {"q/v.xml", "<worksheet><sheetData>" ROW("0.5", "1") ROW("0.75", "3") "</sheetData></worksheet>"}};
    const char *folder = scratch_path("parts"), *book = scratch_path("odd.xlsx");
    for (int i = 0; i < COUNT(parts); i++)
        run("install -D %s %s/%s", write_text("part", parts[i][1]), folder, parts[i][0]);
    run("cd %s; zip -qr %s .; rm -r %s", folder, book, folder);
    return book;
}

TEST(a_workbook_is_read_by_its_relationships) {
    const char *book = odd_workbook();
    cJSON *first = cJSON_GetObjectItem(json_of(run("acgp columns %s --json", book)), "columns")->child;
    ck_assert_str_eq(string(first, "name"), "lap time");
    ck_assert_str_eq(string(first->next, "name"), "a_x0041_");
    CLOSE(number(first, "min"), 6 * 3600, 0);
    CLOSE(number(first, "max"), 36 * 3600, 0);
    CLOSE(number(json_of(run("acgp lml %s --sheet short --json", book)), "rows"), 2, 0);
    CLOSE(number(json_of(run("acgp lml %s --sheet 2 --json", book)), "rows"), 2, 0);
    CONTAINS(run("acgp lml %s --sheet Chart", book).err, "no worksheet \"Chart\"; it has Laps, Short");
    CONTAINS(run("acgp lml " DATA_DIR "/small-train.csv --sheet 1").err, "workbook");
}

TEST(a_model_remembers_its_sheet) {
    const char *book = odd_workbook(), *model = scratch_path("model");
    json_of(run("acgp fit %s --sheet 2 --no-optimize -o %s --json", book, model));
    outcome found = run("acgp score %s %s --json", model, book);
    CLOSE(number(json_of(found), "rows"), 2, 0);
    CONTAINS(found.err, "the model's, \"Short\"");
}

static void replace_first_sheet(const char *book, const char *sheet) {
    const char *folder = scratch_path("more");
    run("install -D %s %s/p/u.xml; cd %s; zip -q %s p/u.xml; rm -r %s", write_text("part", sheet), folder,
        folder, book, folder);
}

TEST(another_sheet_is_offered_if_the_first_has_no_table) {
    const char *book = odd_workbook();
    replace_first_sheet(book, "<worksheet><row>" WORDS("Notes") "</row></worksheet>");
    CONTAINS(run("acgp lml %s", book).err, "or say --sheet 2\n");
}

TEST(a_sheet_past_the_limits_is_not_called_damaged) {
    const char *book = odd_workbook();
    replace_first_sheet(book, "<worksheet><row r='1048577'><c><v>1</v></c></row></worksheet>");
    CONTAINS(run("acgp lml %s", book).err, "limit of 1048576 rows");
}

static const char *const others[][2] = {{"PAR1\x15\x04", "Parquet"},
                                        {"ARROW1", "read_feather"},
                                        {" [\n {\"x\": 1}]", "it is JSON"},
                                        {"{\"x\": 1}\n{\"x\": 2}\n", "lines=True"},
                                        {"\x89HDF\r\n", "HDF5"},
                                        {"MATLAB 5.0 MAT-file, Platform: \xff", "MATLAB"},
                                        {"RDX3\nX\n\xff", "R's .rda"},
                                        {"SIMPLE  =                    T / conforms", "FITS"}};

TEST(the_first_feather_format_is_told_from_a_name) {
    CONTAINS(run("printf 'FEA1\\0\\0\\0\\0' | acgp lml -").err, "read_feather");
    CLOSE(number(json_of(run("printf 'FEA1,y\\n1,2\\n' | acgp lml - --json")), "rows"), 1, 0);
}

LOOP_TEST(other_formats_are_named, COUNT(others)) {
    CONTAINS(run("acgp lml %s", write_text("other", others[_i][0])).err, others[_i][1]);
    CLOSE(number(json_of(run("printf 'BZh,[m]\\n1,2\\n' | acgp lml - --json")), "rows"), 1, 0);
}
