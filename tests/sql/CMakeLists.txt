satbo_tests(sql)
