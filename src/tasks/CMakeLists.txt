satbo_module(tasks satbo_report satbo_database)
