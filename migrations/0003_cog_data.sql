CREATE TABLE `cog_migrations` (
	`name` text PRIMARY KEY NOT NULL,
	`checksum` text NOT NULL
);
--> statement-breakpoint
ALTER TABLE `settings` ADD `updates` text;