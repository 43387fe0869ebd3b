CREATE TABLE `bus_checks` (
	`check_at` integer NOT NULL,
	`scope` text NOT NULL,
	PRIMARY KEY(`check_at`, `scope`)
) WITHOUT ROWID;
--> statement-breakpoint
CREATE TABLE `post_claims` (
	`message_id` text PRIMARY KEY NOT NULL,
	`key` text NOT NULL
) WITHOUT ROWID;
--> statement-breakpoint
ALTER TABLE `jobs` ADD `posts` text;