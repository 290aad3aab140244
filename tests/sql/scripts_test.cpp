// Whole scripts. Beside each one in scripts/ stands what its table "payments" imports as.
#include <gmock/gmock.h>

#include <filesystem>

#include "base/files.hpp"
#include "imported.hpp"
#include "importers/sql/recognition.hpp"
#include "support/program.hpp"

namespace satbo::sql {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(Scripts, ImportAsTheRulesBesideThem) {
  std::size_t count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(testing::source_path("tests/sql/scripts"))) {
    std::filesystem::path path = entry.path();
    if (path.extension() != ".sql") continue;
    const std::string script = read_file(path, SIZE_MAX);
    EXPECT_EQ(imported(script, {.table = "payments"}),
              read_file(path.replace_extension(".expected"), SIZE_MAX))
        << path;
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(Scripts, AreRecognised) {
  using enum ScriptDialect;
  const std::vector<std::pair<std::string, std::vector<ScriptDialect>>> cases{
      {"CREATE TYPE e AS ENUM ('a'); CREATE TABLE t (a e)", {PostgreSQL}},
      {"CREATE TABLE t (engine text, unsigned int, datetime date, key varchar(9), identity int, go int,\ngo2 "
       "int[])",
       {PostgreSQL}},
      {"CREATE TABLE t (a int) INHERITS (u)", {PostgreSQL}},
      {"CREATE TABLE t (a INTEGER PRIMARY KEY AUTOINCREMENT, [b] NVARCHAR(9))", {SQLite}},
      {"CREATE TABLE \"t\" (\"a\" integer unsigned NOT NULL)", {SQLite}},
      {"CREATE TABLE `t` (`a` integer, `b` text)", {SQLite, MySQL, MariaDB}},
      {"CREATE TABLE `t` (`a` varchar(9))", {MySQL, MariaDB, SQLite}},
      {"CREATE TABLE t (a int AUTO_INCREMENT)", {MySQL, MariaDB}},
      {"CREATE TABLE t (a int COMMENT 'it\\'s', b int COMMENT 'it\\'s')", {MySQL, MariaDB}},
      {"# it's a table\nCREATE TABLE t (a enum('x'), KEY i (a))", {MySQL, MariaDB}},
      {"CREATE TABLE t (a text) COLLATE utf8mb4_0900_ai_ci", {MySQL}},
      {"CREATE TABLE t (a int IDENTITY(1, 1))", {SqlServer}},
      {"CREATE TABLE dbo.t (a int)", {SqlServer}},
      {"CREATE TABLE t (a varchar(max))", {SqlServer}},
      {"CREATE TABLE t (a int)\r\ngo\r\n", {SqlServer}},
      {"CREATE TABLE [t] ([a] nvarchar(9))", {SqlServer, SQLite}},
      {"-- dialect: SQL Server\nCREATE TABLE t (a int)", {SqlServer}}};
  for (const auto& [script, dialects] : cases)
    EXPECT_EQ(possible_dialects({"x.sql", script}), dialects) << script;
  EXPECT_THAT(imported("CREATE TABLE t (a Int8) ENGINE = ReplacingMergeTree ORDER BY a"),
              HasSubstr("ClickHouse's SQL can't"));
  EXPECT_THAT(imported("CREATE TABLE `t` (`a` int CHECK (`a` / 2 > 1))"),
              HasSubstr("read as MySQL, though SQLite would"));
}

TEST(Scripts, AreRefusedWhereTheirEffectIsInDoubt) {
  const std::string table = "CREATE TABLE t (n int CONSTRAINT cap CHECK (n < 9), m int CHECK (m > 0));\n";
  for (const char* rest :
       {"DO $$ BEGIN IF (SELECT count(*) FROM u) > 0 THEN ALTER TABLE t DROP CONSTRAINT cap; END IF; END $$;",
        "DO $$ BEGIN IF EXISTS (SELECT 1 FROM pg_constraint WHERE conname = 'cap' AND convalidated = 't') "
        "THEN DROP TABLE t; END IF; END $$;",
        "DO $$ BEGIN IF f() THEN RETURN; END IF; ALTER TABLE t DROP n; END $$;",
        "DO $$ DECLARE r record; BEGIN FOR r IN SELECT conname FROM pg_constraint LOOP EXECUTE format('ALTER "
        "TABLE t DROP CONSTRAINT %I', r.conname); END LOOP; END $$;",
        "DO $$ DECLARE s text := 'ALTER TABLE t DROP COLUMN m'; BEGIN EXECUTE s; END $$;",
        "DO $$ BEGIN PERFORM 1; EXCEPTION WHEN others THEN ALTER TABLE t ALTER n SET NOT NULL; END $$;",
        "CREATE FUNCTION f() RETURNS void AS $$ ALTER TABLE t DROP CONSTRAINT cap $$ LANGUAGE sql; SELECT "
        "f();",
        "BEGIN; ALTER TABLE t DROP CONSTRAINT cap; ROLLBACK;",
        "CREATE TABLE u (n int); BEGIN; DROP TABLE t; ROLLBACK;", "ALTER TABLE t DROP CONSTRAINT t_m_check7;",
        "ALTER TABLE t ADD CONSTRAINT cap CHECK (n < 5);",
        "GO\nALTER TABLE t DROP CONSTRAINT CK__t__m__5EBF139D",
        "GO\nIF @@SERVERNAME = 'a' ALTER TABLE t NOCHECK CONSTRAINT ALL",
        "GO\nDECLARE @s nvarchar(max) SELECT @s = 'ALTER TABLE t DROP CONSTRAINT ' + name FROM "
        "sys.check_constraints EXEC (@s)",
        "LOCK TABLES t WRITE; SET @s = 'ALTER TABLE t DROP CHECK cap'; PREPARE p FROM @s; EXECUTE p;"}) {
    EXPECT_THAT(imported(table + rest, {.table = "t"}),
                StartsWith("error: x.sql: t can't be read, as the script"))
        << rest;
  }
  EXPECT_THAT(imported(table + "GO\nEXEC sp_bindrule 'small', 't.n'"),
              HasSubstr("the rule that this binds is not read"));
  EXPECT_THAT(imported(table + "DROP TABLE t;"), HasSubstr("every table is dropped"));
  EXPECT_THAT(imported(table + "\\i more.sql\n"), HasSubstr("the file that this runs is not read"));
  EXPECT_THAT(
      imported("CREATE TYPE e AS ENUM ('a');" + table +
               "ALTER TABLE t ADD k e; DO $$ BEGIN IF f() THEN ALTER TYPE e ADD VALUE 'b'; END IF; END $$"),
      HasSubstr("this type can't be read"));
}

TEST(Scripts, ReadPostgresql18sModifiersInAnyOrder) {
  EXPECT_EQ(imported(R"(CREATE TABLE base (a int NOT NULL NO INHERIT, b int, CONSTRAINT given NOT NULL b);
    CREATE TABLE t (NOT NULL c, c int, d int CONSTRAINT d_given NOT NULL, e int NOT NULL, f int, g int,
      CHECK (c > 1) NO INHERIT NOT ENFORCED, CHECK (c > 2) NOT ENFORCED NOT VALID, CHECK (c > 3) NOT VALID ENFORCED) INHERITS (base);
    ALTER TABLE t ADD CONSTRAINT x CHECK (c > 4) NOT VALID NO INHERIT NOT ENFORCED, ADD CONSTRAINT f_given NOT NULL f NOT VALID,
      ADD NOT NULL g NO INHERIT;
    ALTER TABLE t DROP CONSTRAINT d_given, DROP CONSTRAINT t_e_not_null;)",
                     {.table = "t"}),
            "FIELD a INTEGER\nFIELD b INTEGER NOT NULL\nFIELD c INTEGER NOT NULL\nFIELD d INTEGER\nFIELD e "
            "INTEGER\n"
            "FIELD f INTEGER NOT NULL\nFIELD g INTEGER NOT NULL\n\nRULE t_check: c > 3\n");
}

TEST(Scripts, TakeADumpWithManyRows) {
  std::string script = "CREATE TABLE t (a int CHECK (a > 0)) ENGINE=InnoDB;\nINSERT INTO t VALUES (1)";
  for (int i = 0; i < 510'000; ++i) script += ",(1)";
  EXPECT_THAT(imported(script + ";\nALTER TABLE t ADD b int;", {.dialect = ScriptDialect::MySQL}),
              HasSubstr("FIELD b INTEGER"));
}

}  // namespace
}  // namespace satbo::sql
