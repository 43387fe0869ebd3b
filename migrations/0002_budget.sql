CREATE TABLE `budget_use` (
	`holder` text PRIMARY KEY NOT NULL,
	`cost` integer NOT NULL
);
--> statement-breakpoint
DROP INDEX `jobs_by_owner`;--> statement-breakpoint
ALTER TABLE `jobs` ADD `daily_cost` integer DEFAULT 0 NOT NULL;--> statement-breakpoint
CREATE INDEX `jobs_by_owner` ON `jobs` (`owner_id`,`scope`,`type`,`created_at`,`id`) WHERE owner_id IS NOT NULL;
--> statement-breakpoint
-- Keeps budget_use equal to the daily cost of each holder's live jobs (stage 0). A holder with none has no row.
CREATE TRIGGER budget_insert AFTER INSERT ON jobs WHEN NEW.daily_cost > 0 AND NEW.stage = 0 BEGIN INSERT INTO budget_use (holder, cost) VALUES ('all', NEW.daily_cost * (NEW.stage = 0)), (NEW.scope, NEW.daily_cost * (NEW.stage = 0)), (coalesce(NEW.owner_id, 'nobody'), NEW.daily_cost * (NEW.stage = 0)) ON CONFLICT (holder) DO UPDATE SET cost = cost + excluded.cost; END;
--> statement-breakpoint
CREATE TRIGGER budget_update AFTER UPDATE ON jobs WHEN OLD.daily_cost * (OLD.stage = 0) <> NEW.daily_cost * (NEW.stage = 0) OR (NEW.daily_cost > 0 AND NEW.stage = 0 AND OLD.owner_id IS NOT NEW.owner_id) BEGIN INSERT INTO budget_use (holder, cost) VALUES ('all', -OLD.daily_cost * (OLD.stage = 0)), (OLD.scope, -OLD.daily_cost * (OLD.stage = 0)), (coalesce(OLD.owner_id, 'nobody'), -OLD.daily_cost * (OLD.stage = 0)), ('all', NEW.daily_cost * (NEW.stage = 0)), (NEW.scope, NEW.daily_cost * (NEW.stage = 0)), (coalesce(NEW.owner_id, 'nobody'), NEW.daily_cost * (NEW.stage = 0)) ON CONFLICT (holder) DO UPDATE SET cost = cost + excluded.cost; END;
--> statement-breakpoint
CREATE TRIGGER budget_delete AFTER DELETE ON jobs WHEN OLD.daily_cost > 0 AND OLD.stage = 0 BEGIN INSERT INTO budget_use (holder, cost) VALUES ('all', -OLD.daily_cost * (OLD.stage = 0)), (OLD.scope, -OLD.daily_cost * (OLD.stage = 0)), (coalesce(OLD.owner_id, 'nobody'), -OLD.daily_cost * (OLD.stage = 0)) ON CONFLICT (holder) DO UPDATE SET cost = cost + excluded.cost; END;
--> statement-breakpoint
CREATE TRIGGER budget_emptied AFTER UPDATE ON budget_use WHEN NEW.cost = 0 BEGIN DELETE FROM budget_use WHERE holder = NEW.holder; END;
--> statement-breakpoint
CREATE TRIGGER budget_empty AFTER INSERT ON budget_use WHEN NEW.cost = 0 BEGIN DELETE FROM budget_use WHERE holder = NEW.holder; END;
