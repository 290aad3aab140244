satbo_module(review satbo_audit)
