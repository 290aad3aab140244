satbo_module(rules satbo_base)
