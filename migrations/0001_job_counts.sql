-- Keeps job_counts equal to the number of live jobs (stage 0) of each scope and type.
CREATE TRIGGER job_counts_insert AFTER INSERT ON jobs WHEN NEW.stage = 0 BEGIN INSERT INTO job_counts (scope, type, live) VALUES (NEW.scope, NEW.type, 1) ON CONFLICT (scope, type) DO UPDATE SET live = live + 1; END;
--> statement-breakpoint
CREATE TRIGGER job_counts_update AFTER UPDATE OF stage ON jobs WHEN (OLD.stage = 0) <> (NEW.stage = 0) BEGIN INSERT INTO job_counts (scope, type, live) VALUES (NEW.scope, NEW.type, NEW.stage = 0) ON CONFLICT (scope, type) DO UPDATE SET live = live + iif(NEW.stage = 0, 1, -1); END;
--> statement-breakpoint
CREATE TRIGGER job_counts_delete AFTER DELETE ON jobs WHEN OLD.stage = 0 BEGIN UPDATE job_counts SET live = live - 1 WHERE scope = OLD.scope AND type = OLD.type; END;
