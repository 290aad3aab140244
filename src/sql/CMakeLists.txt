satbo_module(sql satbo_rules)
