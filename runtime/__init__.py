"""Everything that reads files or solves: tables, back ends, planners and the plan checker."""
