CREATE TABLE `job_tallies` (
	`status` text NOT NULL,
	`type` text NOT NULL,
	`jobs` integer NOT NULL,
	`untold` integer NOT NULL,
	`last_id` text NOT NULL,
	PRIMARY KEY(`status`, `type`)
);
--> statement-breakpoint
INSERT INTO job_tallies (status, type, jobs, untold, last_id) SELECT status, type, count(*), 0, max(id) FROM jobs WHERE status NOT IN ('idle', 'completed') GROUP BY status, type;
--> statement-breakpoint
INSERT INTO job_tallies (status, type, jobs, untold, last_id) SELECT 'held', type, count(*), 0, max(id) FROM jobs WHERE held IS NOT NULL GROUP BY type;
--> statement-breakpoint
CREATE TRIGGER job_tallies_insert AFTER INSERT ON jobs WHEN NEW.status NOT IN ('idle', 'completed') OR NEW.held IS NOT NULL BEGIN INSERT INTO job_tallies (status, type, jobs, untold, last_id) SELECT NEW.status, NEW.type, 1, 1, NEW.id WHERE NEW.status NOT IN ('idle', 'completed') ON CONFLICT (status, type) DO UPDATE SET jobs = jobs + 1, untold = untold + 1, last_id = NEW.id; INSERT INTO job_tallies (status, type, jobs, untold, last_id) SELECT 'held', NEW.type, 1, 1, NEW.id WHERE NEW.held IS NOT NULL ON CONFLICT (status, type) DO UPDATE SET jobs = jobs + 1, untold = untold + 1, last_id = NEW.id; END;
--> statement-breakpoint
CREATE TRIGGER job_tallies_status AFTER UPDATE OF status ON jobs WHEN OLD.status <> NEW.status BEGIN UPDATE job_tallies SET jobs = jobs - 1 WHERE status = OLD.status AND type = OLD.type; INSERT INTO job_tallies (status, type, jobs, untold, last_id) SELECT NEW.status, NEW.type, 1, 1, NEW.id WHERE NEW.status NOT IN ('idle', 'completed') ON CONFLICT (status, type) DO UPDATE SET jobs = jobs + 1, untold = untold + 1, last_id = NEW.id; END;
--> statement-breakpoint
CREATE TRIGGER job_tallies_held AFTER UPDATE OF held ON jobs WHEN (OLD.held IS NULL) <> (NEW.held IS NULL) BEGIN UPDATE job_tallies SET jobs = jobs - 1 WHERE status = 'held' AND type = OLD.type AND OLD.held IS NOT NULL; INSERT INTO job_tallies (status, type, jobs, untold, last_id) SELECT 'held', NEW.type, 1, 1, NEW.id WHERE NEW.held IS NOT NULL ON CONFLICT (status, type) DO UPDATE SET jobs = jobs + 1, untold = untold + 1, last_id = NEW.id; END;
--> statement-breakpoint
CREATE TRIGGER job_tallies_delete AFTER DELETE ON jobs WHEN OLD.status NOT IN ('idle', 'completed') OR OLD.held IS NOT NULL BEGIN UPDATE job_tallies SET jobs = jobs - 1 WHERE status = OLD.status AND type = OLD.type; UPDATE job_tallies SET jobs = jobs - 1 WHERE status = 'held' AND type = OLD.type AND OLD.held IS NOT NULL; END;
