CREATE TABLE `audit_log` (
	`id` text PRIMARY KEY NOT NULL,
	`at` integer NOT NULL,
	`scope` text NOT NULL,
	`actor_kind` text NOT NULL,
	`actor_id` text NOT NULL,
	`operation` text NOT NULL,
	`target` text NOT NULL,
	`job_type` text,
	`allowed` integer NOT NULL,
	`detail` text
);
--> statement-breakpoint
CREATE INDEX `audit_by_scope` ON `audit_log` (`scope`,`at`,`id`);--> statement-breakpoint
CREATE INDEX `audit_by_actor` ON `audit_log` (`actor_id`);--> statement-breakpoint
CREATE INDEX `audit_by_subject` ON `audit_log` (`target`) WHERE job_type IS NULL;--> statement-breakpoint
CREATE INDEX `audit_by_age` ON `audit_log` (`at`);--> statement-breakpoint
CREATE TABLE `batch_events` (
	`scope` text NOT NULL,
	`listener` text NOT NULL,
	`key` text NOT NULL,
	`seq` integer NOT NULL,
	`at` integer NOT NULL,
	`body` text NOT NULL,
	PRIMARY KEY(`scope`, `listener`, `key`, `seq`)
);
--> statement-breakpoint
CREATE TABLE `declared_jobs` (
	`key` text PRIMARY KEY NOT NULL,
	`source` text NOT NULL,
	`job_id` text NOT NULL,
	`fingerprint` text NOT NULL,
	`done` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `departures` (
	`scope` text PRIMARY KEY NOT NULL,
	`left_at` integer NOT NULL,
	`jobs_ended` integer DEFAULT false NOT NULL,
	`purge_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `departures_by_work` ON `departures` (`jobs_ended`,`purge_at`);--> statement-breakpoint
CREATE TABLE `grants` (
	`scope` text NOT NULL,
	`subject_id` text NOT NULL,
	`kind` text NOT NULL,
	`level` text NOT NULL,
	PRIMARY KEY(`scope`, `subject_id`)
);
--> statement-breakpoint
CREATE INDEX `grants_by_subject` ON `grants` (`subject_id`);--> statement-breakpoint
CREATE TABLE `job_counts` (
	`scope` text NOT NULL,
	`type` text NOT NULL,
	`live` integer NOT NULL,
	PRIMARY KEY(`scope`, `type`)
);
--> statement-breakpoint
CREATE TABLE `jobs` (
	`id` text PRIMARY KEY NOT NULL,
	`scope` text NOT NULL,
	`stage` integer NOT NULL,
	`type` text NOT NULL,
	`cog` text NOT NULL,
	`status` text NOT NULL,
	`level` text NOT NULL,
	`owner_id` text,
	`creator_id` text NOT NULL,
	`guardian_id` text,
	`label` text NOT NULL,
	`search` text NOT NULL,
	`data` text NOT NULL,
	`data_version` integer NOT NULL,
	`schedule` text,
	`next_run_at` integer,
	`reason` text,
	`held` text,
	`created_at` integer NOT NULL,
	`finished_at` integer,
	`check_at` integer,
	`version` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `jobs_by_scope` ON `jobs` (`scope`,`stage`,`type`,`created_at`,`id`);--> statement-breakpoint
CREATE INDEX `jobs_by_owner` ON `jobs` (`owner_id`,`scope`,`stage`,`type`,`created_at`,`id`) WHERE owner_id IS NOT NULL;--> statement-breakpoint
CREATE INDEX `jobs_by_check` ON `jobs` (`check_at`) WHERE check_at IS NOT NULL;--> statement-breakpoint
CREATE INDEX `jobs_held` ON `jobs` (`scope`) WHERE held IS NOT NULL;--> statement-breakpoint
CREATE TABLE `rate_windows` (
	`key` text PRIMARY KEY NOT NULL,
	`uses` integer NOT NULL,
	`resets_at` integer NOT NULL
);
--> statement-breakpoint
CREATE TABLE `settings` (
	`scope` text NOT NULL,
	`key` text NOT NULL,
	`value` text NOT NULL,
	PRIMARY KEY(`scope`, `key`)
);
--> statement-breakpoint
CREATE TABLE `unloaded_cogs` (
	`scope` text NOT NULL,
	`cog` text NOT NULL,
	PRIMARY KEY(`scope`, `cog`)
);
