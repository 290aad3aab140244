// What a series of migrations imports as, against what its engine makes of it.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "engines.hpp"
#include "importers/sql/import.hpp"
#include "rules/printer.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::testing {

using sql::Dialect;
using sql::ScriptDialect;

namespace {

/// Without what a dump changes: the order, and the names that the engine makes up.
std::multiset<std::string> content_of(const std::string& script, const sql::ImportOptions& options) {
  const rules::RuleSet rules = rules_from(sql::import_rules({"x.sql", script}, options).text);
  std::multiset<std::string> lines;
  for (const rules::Field& field : rules.schema) lines.insert(print(field));
  for (const rules::Rule& rule : rules.rules) lines.insert(print(rule.body));
  return lines;
}

std::string dump_of_postgresql(const std::function<void(const Engine&)>& fill) {
  const Engine server{Dialect::PostgreSQL};
  server.run("CREATE DATABASE migrated");
  const Engine fresh{Dialect::PostgreSQL, "migrated"};
  fill(fresh);
  std::string dump = run_shell("pg_dump --schema-only " + fresh.url()).out;
  server.run("DROP DATABASE migrated WITH (FORCE)");
  return dump;
}

std::string random_migration_step(Random& random) {
  const auto any = [&](std::initializer_list<const char*> words) {
    return std::string(words.begin()[random.between(0, std::ssize(words) - 1)]);
  };
  const auto table = [&] { return any({"p", "q", "r"}); };
  const auto column = [&] { return any({"a", "b", "c"}); };
  const auto check = [&] {
    const std::string name = random.chance(0.3) ? fmt::format("CONSTRAINT k{} ", random.between(0, 999)) : "";
    const std::string subject = column();
    const std::string more = random.chance(0.3) ? " + " + column() : "";
    const auto bound = random.between(0, 999);
    return fmt::format("{}CHECK ({}{} > {}){}", name, subject, more, bound,
                       random.chance(0.2) ? " NO INHERIT" : "");
  };
  const std::string name = table();
  const std::string other = table();
  const std::string first = column();
  const std::string second = column();
  const std::string alter = "ALTER TABLE " + name;
  switch (random.between(0, 13)) {
    case 0: return fmt::format("CREATE TABLE {} (a int {}, b int NOT NULL)", name, check());
    case 1: return fmt::format("CREATE TABLE {} ({} int, {}) INHERITS ({})", name, first, check(), other);
    case 2: return fmt::format("CREATE TABLE {} (LIKE {} {})", name, other, any({"", "INCLUDING ALL"}));
    case 3: return random.chance(0.3) ? "DROP TABLE " + name + " CASCADE" : alter + " RENAME TO " + other;
    case 4: return fmt::format("{} ADD COLUMN IF NOT EXISTS {} int {}", alter, first, check());
    case 5: return alter + " DROP COLUMN " + first;
    case 6: return fmt::format("{} RENAME {} TO {}", alter, first, second);
    case 7: return fmt::format("{} ALTER {} {} NOT NULL", alter, first, any({"SET", "DROP"}));
    case 8:
    case 9: return alter + " ADD " + check();
    case 10: return alter + " DROP CONSTRAINT " + other + "_check";
    default: return fmt::format("{} DROP CONSTRAINT {}_{}_check{}", alter, other, first, any({"", "", "1"}));
  }
}

}  // namespace

TEST(Migrations, LeaveWhatPostgresqlDumps) {
  for (
      const char* script : {
          R"(CREATE TYPE stage AS ENUM ('new', 'done'); ALTER TYPE stage ADD VALUE 'held' BEFORE 'done';
              ALTER TYPE stage ADD VALUE IF NOT EXISTS 'new'; COMMIT;
              CREATE TABLE t (s stage, u stage, n int, CHECK (s < 'done' OR n > 0), CHECK (s IN ('new', 'held') OR u >= s));
              ALTER TYPE stage RENAME VALUE 'new' TO 'open'; ALTER TYPE stage RENAME TO phase)",
          R"(CREATE TYPE k AS ENUM ('a'); CREATE TABLE t (k k, gone k); CREATE TYPE k_new AS ENUM ('b', 'c');
              ALTER TABLE t ALTER k TYPE k_new USING k::text::k_new; ALTER TYPE k RENAME TO k_old;
              ALTER TYPE k_new RENAME TO k; DROP TYPE k_old CASCADE)",
          R"(CREATE DOMAIN cents int CHECK (VALUE > 0) CHECK (VALUE < 9); CREATE TABLE t (n cents);
              ALTER DOMAIN cents DROP CONSTRAINT cents_check1; ALTER DOMAIN cents SET NOT NULL;
              ALTER DOMAIN cents ADD CONSTRAINT cap CHECK (VALUE < 99) NOT VALID)",
          R"(CREATE SCHEMA a CREATE TABLE t (n int CHECK (n > 1)); CREATE SCHEMA b; CREATE TYPE a.e AS ENUM ('x');
              CREATE TYPE b.e AS ENUM ('y'); SET search_path = b, a; CREATE TABLE u (n int CHECK (n > 2));
              ALTER TABLE t ADD m e; ALTER TABLE a.t SET SCHEMA public; ALTER SCHEMA a RENAME TO c; DROP SCHEMA c CASCADE)",
          R"(CREATE TABLE t (n int CONSTRAINT cap CHECK (n < 9), m int CONSTRAINT low CHECK (m > 0));
              DO $$ BEGIN CREATE TYPE e AS ENUM ('a'); EXCEPTION WHEN duplicate_object THEN NULL; END $$;
              DO $x$ DECLARE r record; BEGIN
                IF EXISTS (SELECT 1 FROM pg_constraint WHERE conname = 'cap' AND conrelid = 't'::regclass) THEN
                  ALTER TABLE t DROP CONSTRAINT cap;
                ELSE ALTER TABLE t DROP CONSTRAINT low; END IF;
                IF NOT EXISTS (SELECT FROM information_schema.columns WHERE table_schema = 'public' AND table_name = 't' AND column_name = 'm') THEN
                  DROP TABLE t;
                ELSIF to_regclass('public.u') IS NULL THEN EXECUTE 'ALTER TABLE t ADD k e CHECK (k <> ''a'')'; END IF;
                FOR r IN SELECT 1 LOOP EXECUTE format('ALTER TABLE %I ENABLE ROW LEVEL SECURITY', 't'); END LOOP;
                IF random() > 2 THEN ALTER TABLE t ADD UNIQUE (n); END IF;
              END $x$ LANGUAGE plpgsql;
              CREATE PROCEDURE never() LANGUAGE sql AS 'DROP TABLE t';
              CREATE FUNCTION one() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END;
              ALTER TABLE t RENAME CONSTRAINT low TO floor; ALTER TABLE t ADD CONSTRAINT floor CHECK (m > 5), DROP CONSTRAINT floor)",
          R"(CREATE TABLE whole (n int NOT NULL CHECK (n > 0), m int) PARTITION BY RANGE (n);
              CREATE TABLE t PARTITION OF whole (m WITH OPTIONS NOT NULL, CHECK (m > 1)) FOR VALUES FROM (1) TO (9);
              ALTER TABLE whole ADD CHECK (m < 7))",
          R"(CREATE TABLE a_table_with_a_name_that_goes_on_and_on_and_on (and_a_column_with_a_long_name_as_well int
                CHECK (and_a_column_with_a_long_name_as_well > 0));
              ALTER TABLE a_table_with_a_name_that_goes_on_and_on_and_on RENAME TO t;
              ALTER TABLE t DROP CONSTRAINT a_table_with_a_name_that_goe_and_a_column_with_a_long_nam_check)",
          R"(CREATE TYPE cash AS (n numeric(9, 2), unit text); CREATE TABLE t (price cash CHECK ((price).n > 0));
              ALTER TABLE t RENAME price TO cost)"}) {
    SCOPED_TRACE(script);
    const std::string dump = dump_of_postgresql([&](const Engine& engine) { engine.run(script); });
    EXPECT_EQ(content_of(script, {"t"}), content_of(dump, {"t"}));
  }
}

TEST(Migrations, AtRandomLeaveWhatPostgresqlDumps) {
  for (std::uint64_t seed = 0; seed < 25; ++seed) {
    Random random(seed);
    std::string script;
    std::vector<std::string> tables;
    const std::string dump = dump_of_postgresql([&](const Engine& engine) {
      for (int i = 0; i < 120; ++i) {
        const std::string step = random_migration_step(random);
        if (engine.succeeds(step)) script += step + ";\n";
      }
      tables = engine.run(
          "SELECT DISTINCT table_name FROM information_schema.columns WHERE table_schema = 'public'");
      // A copy shows what a table inherits too.
      for (const std::string& table : tables)
        engine.run(fmt::format("CREATE TABLE all_{0} (LIKE {0} INCLUDING ALL)", table));
    });
    for (const std::string& table : tables) {
      EXPECT_EQ(content_of(script, {table, ScriptDialect::PostgreSQL}), content_of(dump, {"all_" + table}))
          << table << " after\n"
          << script;
    }
  }
}

TEST(Migrations, LeaveWhatSqliteHolds) {
  const std::string script = R"(PRAGMA foreign_keys = OFF; BEGIN;
    CREATE TABLE rebuilt (n INTEGER CHECK (n <= 100));
    CREATE TRIGGER once AFTER INSERT ON rebuilt BEGIN SELECT CASE WHEN 1 THEN 2 END; SELECT 3; END;
    CREATE TABLE next (n INTEGER CHECK (n <= 500), old TEXT CHECK (old <> ''));
    INSERT INTO next SELECT n, 'a' FROM rebuilt; DROP TABLE rebuilt; ALTER TABLE next RENAME TO rebuilt;
    ALTER TABLE rebuilt RENAME COLUMN n TO m; ALTER TABLE rebuilt DROP COLUMN old; ALTER TABLE rebuilt ADD k INT CHECK (k > m);
    COMMIT;)";
  const Engine engine{Dialect::SQLite};
  engine.run(script);
  EXPECT_EQ(content_of(script, {}),
            content_of(engine.run("SELECT sql FROM sqlite_schema WHERE name = 'rebuilt'").at(0), {}));
  EXPECT_EQ(content_of(script, {}).count("m <= 500"), 1);
}

TEST(Migrations, LeaveWhatMariadbDumps) {
  const std::string script = R"sql(CREATE DATABASE shop COLLATE utf8mb4_nopad_bin; USE shop;
    CREATE TABLE draft (id int, n int CHECK (n < 9), s varchar(9), e enum('a', "b"), j json, gone int, CHECK (s <> 'A'), CHECK (n > 1),
      CHECK (n <> 5), KEY (gone), PRIMARY KEY (id)); # it's a draft
    CREATE TABLE copy LIKE draft; DROP TABLE draft; ALTER TABLE copy RENAME t;
    ALTER TABLE t DROP CONSTRAINT CONSTRAINT_2, DROP INDEX gone, DROP gone;
    ALTER TABLE t CHANGE n m smallint unsigned NOT NULL, MODIFY id bigint, ADD k text CHARSET latin1 CHECK (k <> 'B');
    DELIMITER $$
    CREATE PROCEDURE never() BEGIN IF 1 THEN DROP TABLE t; END IF; DROP TABLE t; END$$
    DELIMITER ;
    INSERT INTO t (id, m, s) VALUES (1, 2, 'it\'s');)sql";
  const Outcome ran = on_mariadb("mariadb", "", script);
  ASSERT_EQ(ran.status, 0) << ran.err;
  for (const char* style : {"", "--compatible=ansi", "--skip-quote-names"}) {
    EXPECT_EQ(
        content_of(script, {.dialect = ScriptDialect::MariaDB}),
        content_of(on_mariadb("mariadb-dump", std::string(style) + " --routines --databases shop").out, {}))
        << style;
  }
}

}  // namespace satbo::testing
