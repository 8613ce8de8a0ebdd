-- CreateTable
CREATE TABLE "Setting" (
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,

    CONSTRAINT "Setting_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "Login" (
    "id" BIGSERIAL NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "era" TEXT NOT NULL,
    "userAgent" TEXT,
    "address" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastSeenAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Login_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Token" (
    "id" BIGSERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "scope" TEXT NOT NULL,
    "providerId" BIGINT,
    "createdAt" TIMESTAMP(3) NOT NULL,
    "lastUsedAt" TIMESTAMP(3),

    CONSTRAINT "Token_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Registration" (
    "pluginId" TEXT NOT NULL,
    "registered" BOOLEAN NOT NULL,
    "file" TEXT,
    "digest" TEXT NOT NULL,
    "manifest" TEXT NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Registration_pkey" PRIMARY KEY ("pluginId")
);

-- CreateTable
CREATE TABLE "Folder" (
    "id" BIGSERIAL NOT NULL,
    "name" TEXT NOT NULL,

    CONSTRAINT "Folder_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Provider" (
    "id" BIGSERIAL NOT NULL,
    "plugin" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "named" BOOLEAN NOT NULL,
    "system" BOOLEAN NOT NULL DEFAULT false,
    "config" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT '{}',
    "folderId" BIGINT,
    "schedule" TEXT,
    "timezone" TEXT,
    "timeoutSeconds" INTEGER NOT NULL,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "nextRunAt" TIMESTAMP(3),
    "runId" BIGINT,
    "lastRunAt" TIMESTAMP(3),
    "lastSuccessAt" TIMESTAMP(3),
    "lastError" TEXT,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "reported" BOOLEAN NOT NULL DEFAULT false,
    "siteUrl" TEXT,
    "iconUrl" TEXT,
    "retention" TEXT,
    "receiveKey" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Provider_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Run" (
    "id" BIGSERIAL NOT NULL,
    "providerId" BIGINT NOT NULL,
    "openFor" BIGINT,
    "kind" TEXT NOT NULL,
    "requested" BOOLEAN NOT NULL DEFAULT false,
    "status" TEXT NOT NULL,
    "node" INTEGER,
    "percent" DOUBLE PRECISION,
    "message" TEXT,
    "parts" TEXT,
    "error" TEXT,
    "stored" INTEGER NOT NULL DEFAULT 0,
    "skipped" INTEGER NOT NULL DEFAULT 0,
    "log" TEXT,
    "queuedAt" TIMESTAMP(3) NOT NULL,
    "startedAt" TIMESTAMP(3),
    "finishedAt" TIMESTAMP(3),

    CONSTRAINT "Run_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Item" (
    "id" BIGSERIAL NOT NULL,
    "providerId" BIGINT NOT NULL,
    "key" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "title" TEXT,
    "summary" TEXT,
    "excerpt" TEXT,
    "url" TEXT,
    "image" TEXT,
    "author" TEXT,
    "source" TEXT,
    "originator" TEXT,
    "tags" TEXT,
    "attachments" TEXT,
    "data" TEXT,
    "series" TEXT,
    "story" TEXT,
    "publishedAt" TIMESTAMP(3),
    "date" TIMESTAMP(3) NOT NULL,
    "receivedAt" TIMESTAMP(3) NOT NULL,
    "updatedAt" TIMESTAMP(3) NOT NULL,
    "read" BOOLEAN NOT NULL DEFAULT false,
    "starred" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "Item_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ItemBody" (
    "itemId" BIGINT NOT NULL,
    "text" TEXT,
    "html" TEXT,

    CONSTRAINT "ItemBody_pkey" PRIMARY KEY ("itemId")
);

-- CreateTable
CREATE TABLE "Display" (
    "id" BIGSERIAL NOT NULL,
    "plugin" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "config" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT '{}',
    "delivers" BOOLEAN NOT NULL,
    "alerts" BOOLEAN NOT NULL,
    "everyItem" BOOLEAN NOT NULL,
    "dashboardId" BIGINT NOT NULL,
    "place" TEXT,
    "timing" TEXT NOT NULL DEFAULT '{}',
    "feedKey" TEXT NOT NULL,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "lastError" TEXT,
    "nextAttemptAt" TIMESTAMP(3),
    "node" INTEGER,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Display_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Mapping" (
    "id" BIGSERIAL NOT NULL,
    "displayId" BIGINT NOT NULL,
    "providerId" BIGINT,
    "folderId" BIGINT,
    "filter" TEXT,

    CONSTRAINT "Mapping_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Delivery" (
    "id" BIGSERIAL NOT NULL,
    "displayId" BIGINT NOT NULL,
    "itemIds" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "bytes" INTEGER NOT NULL,
    "uid" TEXT,
    "take" INTEGER,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "firstTryAt" TIMESTAMP(3),
    "setAside" BOOLEAN NOT NULL DEFAULT false,
    "error" TEXT,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Delivery_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Event" (
    "id" BIGSERIAL NOT NULL,
    "type" TEXT NOT NULL,
    "itemIds" TEXT NOT NULL,
    "displayIds" TEXT NOT NULL,

    CONSTRAINT "Event_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Dashboard" (
    "id" BIGSERIAL NOT NULL,
    "name" TEXT NOT NULL,

    CONSTRAINT "Dashboard_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Tally" (
    "providerId" BIGINT NOT NULL,
    "items" INTEGER NOT NULL DEFAULT 0,
    "unread" INTEGER NOT NULL DEFAULT 0,

    CONSTRAINT "Tally_pkey" PRIMARY KEY ("providerId")
);

-- CreateTable
CREATE TABLE "Purged" (
    "providerId" BIGINT NOT NULL,
    "key" TEXT NOT NULL,

    CONSTRAINT "Purged_pkey" PRIMARY KEY ("providerId","key")
);

-- CreateTable
CREATE TABLE "Alerted" (
    "displayId" BIGINT NOT NULL,
    "story" TEXT NOT NULL,
    "providerId" BIGINT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Alerted_pkey" PRIMARY KEY ("displayId","story")
);

-- CreateTable
CREATE TABLE "Undo" (
    "id" BIGSERIAL NOT NULL,
    "token" TEXT NOT NULL,
    "itemIds" TEXT NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Undo_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Icon" (
    "providerId" BIGINT NOT NULL,
    "url" TEXT NOT NULL,
    "type" TEXT,
    "bytes" BYTEA,
    "fetchedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Icon_pkey" PRIMARY KEY ("providerId")
);

-- CreateIndex
CREATE UNIQUE INDEX "Login_tokenHash_key" ON "Login"("tokenHash");

-- CreateIndex
CREATE UNIQUE INDEX "Token_tokenHash_key" ON "Token"("tokenHash");

-- CreateIndex
CREATE UNIQUE INDEX "Folder_name_key" ON "Folder"("name");

-- CreateIndex
CREATE UNIQUE INDEX "Provider_receiveKey_key" ON "Provider"("receiveKey");

-- CreateIndex
CREATE INDEX "Provider_paused_nextRunAt_idx" ON "Provider"("paused", "nextRunAt");

-- CreateIndex
CREATE INDEX "Provider_folderId_idx" ON "Provider"("folderId");

-- CreateIndex
CREATE UNIQUE INDEX "Run_openFor_key" ON "Run"("openFor");

-- CreateIndex
CREATE INDEX "Run_providerId_id_idx" ON "Run"("providerId", "id");

-- CreateIndex
CREATE INDEX "Run_status_kind_id_idx" ON "Run"("status", "kind", "id");

-- CreateIndex
CREATE INDEX "Item_date_id_idx" ON "Item"("date", "id");

-- CreateIndex
CREATE INDEX "Item_story_providerId_idx" ON "Item"("story", "providerId") WHERE ("story" IS NOT NULL);

-- CreateIndex
CREATE INDEX "Item_unread_idx" ON "Item"("id") WHERE ("read" = false);

-- CreateIndex
CREATE INDEX "Item_unread_date_idx" ON "Item"("date", "id") WHERE ("read" = false);

-- CreateIndex
CREATE INDEX "Item_unread_provider_idx" ON "Item"("providerId", "date", "id") WHERE ("read" = false);

-- CreateIndex
CREATE INDEX "Item_starred_idx" ON "Item"("date", "id") WHERE ("starred" = true);

-- CreateIndex
CREATE INDEX "Item_providerId_date_id_idx" ON "Item"("providerId", "date", "id");

-- CreateIndex
CREATE INDEX "Item_providerId_series_date_id_idx" ON "Item"("providerId", "series", "date", "id") WHERE ("series" IS NOT NULL);

-- CreateIndex
CREATE UNIQUE INDEX "Item_providerId_key_key" ON "Item"("providerId", "key");

-- CreateIndex
CREATE UNIQUE INDEX "Display_feedKey_key" ON "Display"("feedKey");

-- CreateIndex
CREATE INDEX "Mapping_displayId_idx" ON "Mapping"("displayId");

-- CreateIndex
CREATE INDEX "Mapping_providerId_folderId_idx" ON "Mapping"("providerId", "folderId");

-- CreateIndex
CREATE INDEX "Mapping_folderId_idx" ON "Mapping"("folderId");

-- CreateIndex
CREATE INDEX "Delivery_displayId_setAside_id_idx" ON "Delivery"("displayId", "setAside", "id");

-- CreateIndex
CREATE INDEX "Undo_token_idx" ON "Undo"("token");

-- AddForeignKey
ALTER TABLE "Token" ADD CONSTRAINT "Token_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Provider" ADD CONSTRAINT "Provider_folderId_fkey" FOREIGN KEY ("folderId") REFERENCES "Folder"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Run" ADD CONSTRAINT "Run_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Item" ADD CONSTRAINT "Item_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ItemBody" ADD CONSTRAINT "ItemBody_itemId_fkey" FOREIGN KEY ("itemId") REFERENCES "Item"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Display" ADD CONSTRAINT "Display_dashboardId_fkey" FOREIGN KEY ("dashboardId") REFERENCES "Dashboard"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Mapping" ADD CONSTRAINT "Mapping_displayId_fkey" FOREIGN KEY ("displayId") REFERENCES "Display"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Mapping" ADD CONSTRAINT "Mapping_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Mapping" ADD CONSTRAINT "Mapping_folderId_fkey" FOREIGN KEY ("folderId") REFERENCES "Folder"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Delivery" ADD CONSTRAINT "Delivery_displayId_fkey" FOREIGN KEY ("displayId") REFERENCES "Display"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Tally" ADD CONSTRAINT "Tally_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Purged" ADD CONSTRAINT "Purged_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Alerted" ADD CONSTRAINT "Alerted_displayId_fkey" FOREIGN KEY ("displayId") REFERENCES "Display"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Icon" ADD CONSTRAINT "Icon_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- The full-text index, over the words of src/server/query/words.ts. A tsvector holds at most 1 MB, so an item with
-- more words than surely fit gets a mark in their place, which every search also looks for.
CREATE TABLE "ItemSearch" (
    "itemId" BIGINT PRIMARY KEY,
    "title" TEXT NOT NULL,
    "author" TEXT NOT NULL,
    "body" TEXT NOT NULL,
    "tags" TEXT NOT NULL,
    "words" TSVECTOR NOT NULL GENERATED ALWAYS AS (array_to_tsvector(
        CASE WHEN octet_length("title") + octet_length("author") + octet_length("body") + octet_length("tags") > 1000000 THEN ARRAY['¦¦']
        ELSE array_remove(string_to_array("title" || ' ' || "author" || ' ' || "body" || ' ' || "tags", ' '), '') END)) STORED
);
CREATE INDEX "ItemSearch_words_idx" ON "ItemSearch" USING GIN ("words");

-- The documented face of the store, for the SQL console and for other tools. The tables behind it are private.
CREATE VIEW "items" AS
SELECT i."id", i."providerId" AS "provider_id", p."name" AS "provider", p."plugin", i."key", i."title", i."summary", i."excerpt",
  b."text", b."html", i."url", i."author", i."source", i."originator", i."tags"::jsonb, i."attachments"::jsonb, i."data"::jsonb, i."series",
  i."date", i."publishedAt" AS "published_at", i."receivedAt" AS "received_at", i."updatedAt" AS "updated_at", i."read", i."starred"
FROM "Item" i LEFT JOIN "Provider" p ON p."id" = i."providerId" LEFT JOIN "ItemBody" b ON b."itemId" = i."id";

CREATE VIEW "providers" AS
SELECT p."id", p."name", p."plugin", f."name" AS "folder", p."siteUrl" AS "site_url", p."schedule", p."timezone", p."paused",
  t."items", t."unread", p."failures", p."lastError" AS "last_error", p."lastRunAt" AS "last_run_at",
  p."lastSuccessAt" AS "last_success_at", p."nextRunAt" AS "next_run_at", p."createdAt" AS "created_at"
FROM "Provider" p LEFT JOIN "Folder" f ON f."id" = p."folderId" LEFT JOIN "Tally" t ON t."providerId" = p."id";

CREATE VIEW "runs" AS
SELECT r."id", r."providerId" AS "provider_id", p."name" AS "provider", r."status", r."percent", r."message", r."error", r."stored",
  r."skipped", r."queuedAt" AS "queued_at", r."startedAt" AS "started_at", r."finishedAt" AS "finished_at"
FROM "Run" r LEFT JOIN "Provider" p ON p."id" = r."providerId";
