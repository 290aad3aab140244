#include "importers/sql/import.hpp"

#include <gmock/gmock.h>

#include "imported.hpp"
#include "logic/solver.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"
#include "satbo/error.hpp"
#include "sql/export.hpp"
#include "support/program.hpp"
#include "support/random_rules.hpp"

namespace satbo::sql {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using testing::RandomRules;
using testing::run_satbo;

std::string rule_from(ScriptDialect dialect, const std::string& check) {
  const std::string text = imported(
      "CREATE TABLE t (n integer, m integer, x numeric(9,2), r real, s varchar(9), b boolean, d date, w "
      "timestamp, j json,"
      "CONSTRAINT c CHECK (" +
          check + "));",
      {.dialect = dialect});
  const std::size_t start = text.find("RULE c: ");
  return start == text.npos ? text : text.substr(start + 8, text.find('\n', start) - start - 8);
}

TEST(Import, ReadsWhatPgDumpPrints) {
  EXPECT_EQ(imported(R"(\restrict abc
SET standard_conforming_strings = on;
CREATE TYPE public.kind AS ENUM ('in', 'out');
CREATE DOMAIN public.money2 AS numeric(12,2) NOT NULL
	CONSTRAINT sane CHECK ((VALUE < (1000000)::numeric));
CREATE FUNCTION public.f() RETURNS int LANGUAGE sql AS $_$ CREATE TABLE no (a int CHECK (a > 0)); $_$;
CREATE TABLE public.other (id integer);
CREATE TABLE public."Pay ments" (
    id integer,
    "user" character varying(20) DEFAULT 'x'::character varying NOT NULL,
    kind public.kind,
    amount public.money2,
    tags text[] DEFAULT ARRAY['a'::text, 'b'::text],
    at timestamp(3) with time zone,
    CONSTRAINT "Known" CHECK ((("user")::text = ANY ((ARRAY['a'::character varying, 'b'::character varying])::text[]))),
    CONSTRAINT sign CHECK (((kind <> 'out'::public.kind) OR ((amount)::numeric > ('-5'::integer)::numeric)))
);
COPY public.other (id) FROM stdin;
it's data
\.
ALTER TABLE ONLY public."Pay ments" ADD CONSTRAINT pk PRIMARY KEY (id);
ALTER TABLE public."Pay ments"
    ADD CONSTRAINT recent CHECK ((at >= '2020-01-01 01:00:00+01'::timestamp with time zone)) NOT VALID;
CREATE POLICY p ON public.other WITH CHECK ((id > 0));
)"),
            R"(FIELD id INTEGER NOT NULL
FIELD user TEXT NOT NULL
FIELD kind TEXT IN ('in', 'out')
FIELD amount DECIMAL(2) NOT NULL
FIELD tags TEXT
FIELD at TIMESTAMP

RULE Known: user IN ('a', 'b')
RULE sign: kind <> 'out' OR amount > -5
RULE recent: at >= TIMESTAMP '2020-01-01 00:00:00'
RULE amount_sane: amount < 1000000
x.sql: reading public.Pay ments, the only table with a CHECK
)");
}

TEST(Import, ReadsWhatSqlitePrints) {
  EXPECT_EQ(imported(R"(CREATE TABLE IF NOT EXISTS "t" ([order id] INTEGER PRIMARY KEY AUTOINCREMENT,
  `who` TEXT COLLATE NOCASE CHECK(`who` != "Root"), ok BOOLEAN CHECK (ok IN (0, 1)), loose NOT NULL CHECK (loose > 1), CHECK (loose < 9));
CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END;)"),
            R"(FIELD "order id" INTEGER NOT NULL
FIELD who TEXT
FIELD ok BOOLEAN

RULE t_who_check: LOWER(who) <> 'root'
RULE t_ok_check: ok IN (FALSE, TRUE)
RULE t_loose_check: loose > 1
RULE t_check: loose < 9
RULE loose_not_null: loose IS NOT NULL
x.sql: the triggers on t are not read
)");
}

TEST(Import, ReadsBracketedNames) {
  EXPECT_EQ(imported("CREATE TABLE [Buy].[Order]([Qty] [smallint] NOT NULL, [Price] [decimal](8, 2) NULL) ON "
                     "[PRIMARY]\nGO\n"
                     "ALTER TABLE [Buy].[Order] WITH CHECK ADD CONSTRAINT [CK] CHECK (([Qty]>(0)))\nGO\n"
                     "ALTER TABLE [Buy].[Order] CHECK CONSTRAINT [CK]\nGO\n"),
            "FIELD Qty INTEGER NOT NULL\nFIELD Price DECIMAL(2)\n\nRULE CK: Qty > 0\n");
}

TEST(Import, KeepsEachDialectsMeaning) {
  using enum ScriptDialect;
  const std::vector<std::tuple<ScriptDialect, std::string, std::string>> cases{
      {PostgreSQL, "s ~~ 'a\\_%'::text", "s LIKE 'a\\_%' ESCAPE '\\'"},
      {PostgreSQL, "s <> ALL ('{a,b}'::text[])", "s NOT IN ('a', 'b')"},
      {PostgreSQL, "x / 2 < 5", "x / 2 < 5"},
      {PostgreSQL, "x / n < 5", "x / n < 5 AND (n = 0 AND x IS NOT NULL) IS NOT TRUE"},
      {PostgreSQL, "x / NULLIF(n, 0) < 5", "x / n < 5"},
      {PostgreSQL, "w <= d + '1 mon'::interval", "w <= d + INTERVAL '1 month'"},
      {PostgreSQL, "CASE WHEN b THEN j IS NULL ELSE true END", "IF b THEN j IS NULL"},
      {SQLite, "s LIKE 'DE%'", "LOWER(s) LIKE 'de%'"},
      {SQLite, "s GLOB 'D?_*'", "s LIKE 'D_\\_%' ESCAPE '\\'"},
      {SQLite, "r / n < 5", "r / n < 5"},
      {SQLite, "b = n < 5", "b = (n < 5)"},
      {PostgreSQL, "s ~ '^[A-Z]{3}$'", "s ~ '^[A-Z]{3}$'"},
      {PostgreSQL, "w <= now()", "w <= NOW()"},
      {MySQL, "s = 'A '", "LOWER(s) = 'a '"},
      {MariaDB, "s = 'A '", "RTRIM(LOWER(s)) = 'a'"},
      {MySQL, "REGEXP_LIKE(s, '^a.$', 'c')", "s ~ '^a[^\\n]\\n?$'"},
      {MySQL, "HOUR(CONVERT_TZ(w, '+00:00', 'Asia/Tokyo')) > 5",
       "EXTRACT(HOUR FROM w AT TIME ZONE 'Asia/Tokyo') > 5"},
  };
  for (const auto& [dialect, check, rule] : cases) EXPECT_EQ(rule_from(dialect, check), rule);
}

/// No such engine runs here, so these verdicts are worked out from its manual.
TEST(Import, KeepsSqlServersMeaning) {
  struct Case {
    const char* check;
    std::vector<const char*> passing;
    std::vector<const char*> refused;
  };
  const std::vector<Case> cases{
      {"v LIKE '[A-Z][A-Z][A-Z]'", {"USD", "usd", "USD "}, {"US", "US1", "[A-Z]"}},
      {"nv LIKE '[A-Z][A-Z][A-Z]'", {"USD"}, {"USD "}},
      {"v NOT LIKE '%[^0-9.]%'", {"1.5", ""}, {"1,5"}},
      {"v LIKE '5[%]!_' ESCAPE '!'", {"5%_"}, {"50_", "5%a"}},
      {"v COLLATE Latin1_General_BIN LIKE '[A-Z]'", {"A"}, {"a"}},
      {"v <> 'test'", {"tests", " test"}, {"TEST", "test  "}},
      {"v COLLATE Latin1_General_CS_AS <> 'test'", {"TEST"}, {"test "}},
      {"LEN(v) = 2", {"ab ", " a"}, {"a "}},
      {"LEFT(v, 1) + 'x' = SUBSTRING(v, 0, 3)", {"aX"}, {"ab"}},
      {"CHARINDEX('@', v) > 1", {"a@"}, {"@a", "a"}},
      {"LEN(v) / 2 = 1", {"abc"}, {"abcd"}},
      {"CAST(LEN(v) * 0.9 AS int) = 1", {"ab"}, {"a"}},
      {"DATEDIFF(year, '20231231', DATEADD(dd, LEN(v), '20231230')) = 1", {"ab"}, {"a"}},
      {"DATEDIFF(month, '20240131', DATEADD(hour, LEN(v), '2024-01-31 22:00')) = 1", {"ab"}, {"a"}},
      {"DATEPART(weekday, DATEADD(day, LEN(v), '20240106')) = 1", {"a"}, {"ab"}}};
  for (const Case& each : cases) {
    const std::string script =
        std::string("CREATE TABLE t (v varchar(9), nv nvarchar(9), CHECK (") + each.check + "))";
    const rules::RuleSet rules =
        testing::rules_from(import_rules({"x.sql", script}, {.dialect = ScriptDialect::SqlServer}).text);
    for (const std::string text : each.passing)
      EXPECT_TRUE(accepts(rules.rules, {text, text})) << each.check << " on " << text;
    for (const std::string text : each.refused)
      EXPECT_FALSE(accepts(rules.rules, {text, text})) << each.check << " on " << text;
  }
  EXPECT_THAT(rule_from(ScriptDialect::SqlServer, "s COLLATE Latin1_General_CS_AS LIKE '[A-Z]'"),
              HasSubstr("depends on the database's language"));
}

TEST(Import, MakesGeneratedColumnsDerivedFields) {
  EXPECT_EQ(
      imported(
          R"(CREATE TABLE t (a numeric(9, 2) NOT NULL, n int, total numeric(9, 2) NOT NULL GENERATED ALWAYS AS (a * 2) STORED,
      each int NOT NULL GENERATED ALWAYS AS (a / n) STORED, hash text GENERATED ALWAYS AS (md5(a::text)) STORED, CHECK (total < 9)))"),
      "FIELD a DECIMAL(2) NOT NULL\nFIELD n INTEGER\nFIELD total DECIMAL(2) AS a * 2\nFIELD each INTEGER AS "
      "a / n\n"
      "FIELD hash TEXT TRUSTED\n\nRULE t_check: total < 9\nRULE each_computable: (n = 0 AND a IS NOT NULL) "
      "IS NOT TRUE\n"
      "RULE each_not_null: each IS NOT NULL\n"
      "x.sql: generated column 'hash' is taken from the log, as rules have no md5 of this form\n");
  EXPECT_EQ(imported("CREATE TABLE dbo.t (Qty int, Price money, Line AS ISNULL(Qty * Price, 0.00) PERSISTED "
                     "NOT NULL, Twice AS Qty + Qty, "
                     "Place AS Node.GetLevel(), CHECK (Line >= 0))"),
            "FIELD Qty INTEGER\nFIELD Price DECIMAL(4)\nFIELD Line DECIMAL(4) AS COALESCE(Qty * Price, "
            "0)\nFIELD Twice INTEGER AS Qty + Qty\n\n"
            "RULE t_check: Line >= 0\nx.sql: generated column 'Place' is taken from the log, as rules have "
            "no getlevel of this form\n");
}

TEST(Import, NamesWhatItCannotTranslate) {
  for (const char* check : {"s ~ '(?=a)'",
                            "s ~ '(a)\\1'",
                            "s ~ '\\ma'",
                            "s ~ s",
                            "substr(s, n) = 'a'",
                            "strpos(s, 'a') = 2",
                            "extract(week from d) > 1",
                            "w AT TIME ZONE 'Asia/Tokyo' > d",
                            "s::int > 0",
                            "left('abc', -1) = s",
                            "(TIMESTAMPTZ '2024-01-01 00:00Z' AT TIME ZONE 'Mars')::date = d",
                            "j->>'a' = 'b'",
                            "s < 'b'",
                            "n IN (SELECT 1)",
                            "n >",
                            "s > 5",
                            "nope > 0",
                            "n > 1e99",
                            "j = 'x'",
                            "like('a%', s)",
                            "\"IS\"(n)",
                            "('a' + 'b') / n > 0"}) {
    EXPECT_THAT(rule_from(ScriptDialect::PostgreSQL, check),
                ::testing::ContainsRegex("^error: x.sql:1:[0-9]+: constraint 'c' can't"));
  }
  const std::string kept = imported("CREATE TABLE t (s text CHECK (md5(s) = 'a'), n int CHECK (n > 0))",
                                    {.skip_untranslatable = true});
  EXPECT_THAT(kept, HasSubstr("RULE t_n_check: n > 0"));
  EXPECT_THAT(kept, HasSubstr("warning: left out, as constraint 't_s_check'"));
}

TEST(Import, NeverPassesOverAConstraint) {
  for (const char* script :
       {"CREATE TABEL t (n int CHECK (n > 0));", "CREATE TABLE t (n int CHECK (n > 0)", "SELECT 1;",
        "CREATE TABLE t (n int CHECK (n > 0)) INHERITS (u);", "ALTER TABLE t ADD CHECK (n / 2 > 0);",
        "CREATE TABLE t (n int CHECK (n > 0)); CREATE TABLE u (n int CHECK (n > 1));"}) {
    EXPECT_THAT(imported(script), ::testing::StartsWith("error: x.sql")) << script;
  }
}

TEST(Import, SaysWhenTheDialectMatters) {
  const std::string script = "CREATE TABLE t (s TEXT CHECK (s LIKE 'a%'));";
  EXPECT_THAT(
      imported(script),
      HasSubstr("read as PostgreSQL, though SQLite, MySQL, MariaDB or SQL Server would read it differently"));
  EXPECT_THAT(imported("-- dialect: sqlite\n" + script), HasSubstr("LOWER(s) LIKE 'a%'"));
  EXPECT_THAT(imported("CREATE TABLE t (n INT CHECK (n > 0));"), Not(HasSubstr("read as")));
}

TEST(Import, RefusesDeepAndExplosiveInput) {
  std::string halved = "n";
  std::string sum = "n";
  std::string any = "b";
  for (int i = 0; i < 40; ++i) any.insert(0, "(").append(" < ANY (ARRAY[b, b]))");
  EXPECT_THAT(rule_from(ScriptDialect::PostgreSQL, any), HasSubstr("too many terms"));
  for (int i = 0; i < 40; ++i) halved += " / 2";
  for (int i = 0; i < 100'000; ++i) sum += " + n";
  EXPECT_THAT(rule_from(ScriptDialect::PostgreSQL, halved + " > 0"), HasSubstr("too many terms"));
  EXPECT_THAT(rule_from(ScriptDialect::PostgreSQL, sum + " > 0"), HasSubstr("over the limit"));
  EXPECT_THAT(
      rule_from(ScriptDialect::PostgreSQL, std::string(100'000, '(') + "b" + std::string(100'000, ')')),
      HasSubstr("over the limit"));
}

rules::RuleSet exported_and_imported(const rules::RuleSet& rules, Dialect dialect) {
  return testing::rules_from(import_rules({"x.sql", export_rules(rules, dialect, {"", "t"})}).text);
}

TEST(RoundTrip, KeepsEveryVerdictOnRandomRows) {
  for (const Dialect dialect : {Dialect::PostgreSQL, Dialect::SQLite}) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      RandomRules random(seed);
      const rules::RuleSet before =
          testing::rules_from(RandomRules::declarations() + random.rule_statements(4, 3));
      const rules::RuleSet after = exported_and_imported(before, dialect);
      ASSERT_EQ(after.rules.size(), before.rules.size());
      for (int i = 0; i < 30; ++i) {
        const rules::Row row = random.row();
        for (std::size_t r = 0; r < before.rules.size(); ++r) {
          ASSERT_EQ(holds(violation(after.rules[r]), row), holds(violation(before.rules[r]), row))
              << name_of(dialect) << "\n"
              << print(before.rules[r]) << "\n"
              << print(after.rules[r]);
        }
      }
    }
  }
}

TEST(RoundTrip, KeepsAFunctionsVerdictsOrRefusesIt) {
  for (const Dialect dialect : {Dialect::PostgreSQL, Dialect::SQLite}) {
    int kept = 0;
    for (std::uint64_t seed = 0; seed < 200; ++seed) {
      RandomRules random = RandomRules::with_every_function(seed);
      const rules::RuleSet before =
          testing::rules_from(RandomRules::declarations() + random.rule_statements(1, 2));
      std::optional<rules::RuleSet> after;
      try {
        after = exported_and_imported(before, dialect);
      } catch (const InputError&) {
        continue;
      }
      ++kept;
      for (int i = 0; i < 30; ++i) {
        const rules::Row row = random.row();
        ASSERT_EQ(accepts(after->rules, row), accepts(before.rules, row))
            << before.source.text << after->source.text;
      }
    }
    EXPECT_GT(kept, 100);
  }
}

TEST(RoundTrip, IsProvedEquivalent) {
  rules::Schema schema = RandomRules::schema();
  for (const Dialect dialect : {Dialect::PostgreSQL, Dialect::SQLite}) {
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
      RandomRules random(seed, {.nonlinear = false, .months = false});
      const rules::RuleSet before =
          testing::rules_from(RandomRules::declarations() + random.rule_statements(3, 2));
      const rules::RuleSet after = exported_and_imported(before, dialect);
      logic::Solver solver(schema, std::chrono::seconds(60));
      for (std::size_t r = 0; r < before.rules.size(); ++r) {
        const rules::Expr differ = compare(rules::Op::NotEqual, not_true(violation(before.rules[r])),
                                           not_true(violation(after.rules[r])));
        EXPECT_TRUE(solver.impossible({differ})) << name_of(dialect) << "\n"
                                                 << print(before.rules[r]) << "\n"
                                                 << print(after.rules[r]);
      }
    }
  }
}

TEST(RoundTrip, KeepsDeclarationsAndAwkwardNames) {
  const std::string text =
      "FIELD \"a \"\"b`\" TEXT NOT NULL IN ('it''s', 'a\\b')\nFIELD user DECIMAL(2) IN (1.5, 2)\n\nRULE \"x; "
      "--\": IF user > 1 THEN \"a \"\"b`\" <> '--'\n";
  for (const Dialect dialect : {Dialect::PostgreSQL, Dialect::SQLite}) {
    EXPECT_EQ(imported(export_rules(testing::rules_from(text), dialect, {"", "t"})), text);
  }
}

TEST(Convert, WritesFilesOrSaysWhyNot) {
  const testing::Scratch scratch;
  const std::string schema = testing::source_path("examples/sql/payments.sql");
  const std::string rules = scratch.path("p.rules");
  EXPECT_EQ(run_satbo({"convert", schema, "-o", rules, "--json"}).out,
            "{\"schema\": 1, \"fields\": 7, \"rules\": 5}\n");
  EXPECT_THAT(run_satbo({"convert", rules, "-o", "-", "--dialect", "postgresql", "--table", "shop.pay"}).out,
              HasSubstr("ALTER TABLE \"shop\".\"pay\" DROP CONSTRAINT IF EXISTS \"positive\",\n  ADD "
                        "CONSTRAINT \"positive\" CHECK (\"amount\" > 0)"));
  EXPECT_THAT(run_satbo({"convert", rules, "-o", scratch.path("p.sql")}).err, HasSubstr("--dialect"));
  const testing::Outcome refused = run_satbo(
      {"convert", scratch.write("bad.sql", "CREATE TABLE t (s text CHECK (md5(s) = 'a'));"), "-o", rules});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(scratch.read("p.rules"), HasSubstr("RULE positive: amount > 0"));
}

}  // namespace
}  // namespace satbo::sql
