-- CreateTable
CREATE TABLE "Setting" (
    "key" TEXT NOT NULL PRIMARY KEY,
    "value" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "Login" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "tokenHash" TEXT NOT NULL,
    "era" TEXT NOT NULL,
    "userAgent" TEXT,
    "address" TEXT,
    "createdAt" DATETIME NOT NULL,
    "lastSeenAt" DATETIME NOT NULL
);

-- CreateTable
CREATE TABLE "Token" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "tokenHash" TEXT NOT NULL,
    "scope" TEXT NOT NULL,
    "providerId" INTEGER,
    "createdAt" DATETIME NOT NULL,
    "lastUsedAt" DATETIME,
    CONSTRAINT "Token_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Registration" (
    "pluginId" TEXT NOT NULL PRIMARY KEY,
    "registered" BOOLEAN NOT NULL,
    "file" TEXT,
    "digest" TEXT NOT NULL,
    "manifest" TEXT NOT NULL,
    "updatedAt" DATETIME NOT NULL
);

-- CreateTable
CREATE TABLE "Folder" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "Provider" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "plugin" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "named" BOOLEAN NOT NULL,
    "system" BOOLEAN NOT NULL DEFAULT false,
    "config" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT '{}',
    "folderId" INTEGER,
    "schedule" TEXT,
    "timezone" TEXT,
    "timeoutSeconds" INTEGER NOT NULL,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "nextRunAt" DATETIME,
    "runId" INTEGER,
    "lastRunAt" DATETIME,
    "lastSuccessAt" DATETIME,
    "lastError" TEXT,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "reported" BOOLEAN NOT NULL DEFAULT false,
    "siteUrl" TEXT,
    "iconUrl" TEXT,
    "retention" TEXT,
    "receiveKey" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL,
    CONSTRAINT "Provider_folderId_fkey" FOREIGN KEY ("folderId") REFERENCES "Folder" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Run" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "providerId" INTEGER NOT NULL,
    "openFor" INTEGER,
    "kind" TEXT NOT NULL,
    "requested" BOOLEAN NOT NULL DEFAULT false,
    "status" TEXT NOT NULL,
    "node" INTEGER,
    "percent" REAL,
    "message" TEXT,
    "parts" TEXT,
    "error" TEXT,
    "stored" INTEGER NOT NULL DEFAULT 0,
    "skipped" INTEGER NOT NULL DEFAULT 0,
    "log" TEXT,
    "queuedAt" DATETIME NOT NULL,
    "startedAt" DATETIME,
    "finishedAt" DATETIME,
    CONSTRAINT "Run_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Item" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "providerId" INTEGER NOT NULL,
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
    "publishedAt" DATETIME,
    "date" DATETIME NOT NULL,
    "receivedAt" DATETIME NOT NULL,
    "updatedAt" DATETIME NOT NULL,
    "read" BOOLEAN NOT NULL DEFAULT false,
    "starred" BOOLEAN NOT NULL DEFAULT false,
    CONSTRAINT "Item_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "ItemBody" (
    "itemId" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "text" TEXT,
    "html" TEXT,
    CONSTRAINT "ItemBody_itemId_fkey" FOREIGN KEY ("itemId") REFERENCES "Item" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Display" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "plugin" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "config" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT '{}',
    "delivers" BOOLEAN NOT NULL,
    "alerts" BOOLEAN NOT NULL,
    "everyItem" BOOLEAN NOT NULL,
    "dashboardId" INTEGER NOT NULL,
    "place" TEXT,
    "timing" TEXT NOT NULL DEFAULT '{}',
    "feedKey" TEXT NOT NULL,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "lastError" TEXT,
    "nextAttemptAt" DATETIME,
    "node" INTEGER,
    "createdAt" DATETIME NOT NULL,
    CONSTRAINT "Display_dashboardId_fkey" FOREIGN KEY ("dashboardId") REFERENCES "Dashboard" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Mapping" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "displayId" INTEGER NOT NULL,
    "providerId" INTEGER,
    "folderId" INTEGER,
    "filter" TEXT,
    CONSTRAINT "Mapping_displayId_fkey" FOREIGN KEY ("displayId") REFERENCES "Display" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Mapping_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Mapping_folderId_fkey" FOREIGN KEY ("folderId") REFERENCES "Folder" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Delivery" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "displayId" INTEGER NOT NULL,
    "itemIds" TEXT NOT NULL,
    "size" INTEGER NOT NULL,
    "bytes" INTEGER NOT NULL,
    "uid" TEXT,
    "take" INTEGER,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "firstTryAt" DATETIME,
    "setAside" BOOLEAN NOT NULL DEFAULT false,
    "error" TEXT,
    "createdAt" DATETIME NOT NULL,
    CONSTRAINT "Delivery_displayId_fkey" FOREIGN KEY ("displayId") REFERENCES "Display" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Event" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "type" TEXT NOT NULL,
    "itemIds" TEXT NOT NULL,
    "displayIds" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "Dashboard" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "Tally" (
    "providerId" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "items" INTEGER NOT NULL DEFAULT 0,
    "unread" INTEGER NOT NULL DEFAULT 0,
    CONSTRAINT "Tally_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Purged" (
    "providerId" INTEGER NOT NULL,
    "key" TEXT NOT NULL,

    PRIMARY KEY ("providerId", "key"),
    CONSTRAINT "Purged_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Alerted" (
    "displayId" INTEGER NOT NULL,
    "story" TEXT NOT NULL,
    "providerId" INTEGER NOT NULL,
    "createdAt" DATETIME NOT NULL,

    PRIMARY KEY ("displayId", "story"),
    CONSTRAINT "Alerted_displayId_fkey" FOREIGN KEY ("displayId") REFERENCES "Display" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Undo" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "token" TEXT NOT NULL,
    "itemIds" TEXT NOT NULL,
    "createdAt" DATETIME NOT NULL
);

-- CreateTable
CREATE TABLE "Icon" (
    "providerId" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "url" TEXT NOT NULL,
    "type" TEXT,
    "bytes" BLOB,
    "fetchedAt" DATETIME NOT NULL,
    CONSTRAINT "Icon_providerId_fkey" FOREIGN KEY ("providerId") REFERENCES "Provider" ("id") ON DELETE CASCADE ON UPDATE CASCADE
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
CREATE INDEX "Item_story_providerId_idx" ON "Item"("story", "providerId") WHERE "story" IS NOT NULL;

-- CreateIndex
CREATE INDEX "Item_unread_idx" ON "Item"("id") WHERE "read" = false;

-- CreateIndex
CREATE INDEX "Item_unread_date_idx" ON "Item"("date", "id") WHERE "read" = false;

-- CreateIndex
CREATE INDEX "Item_unread_provider_idx" ON "Item"("providerId", "date", "id") WHERE "read" = false;

-- CreateIndex
CREATE INDEX "Item_starred_idx" ON "Item"("date", "id") WHERE "starred" = true;

-- CreateIndex
CREATE INDEX "Item_providerId_date_id_idx" ON "Item"("providerId", "date", "id");

-- CreateIndex
CREATE INDEX "Item_providerId_series_date_id_idx" ON "Item"("providerId", "series", "date", "id") WHERE "series" IS NOT NULL;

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

-- The full-text index. It holds no text, only the words of src/server/query/words.ts, with Item.id as the rowid.
-- Those words are already folded and split, so the tokenizer has only to cut at spaces.
CREATE VIRTUAL TABLE "ItemSearch" USING fts5(title, author, body, tags, tokenize = 'ascii', content = '', contentless_delete = 1);
-- A commit's words become one segment, and segments are merged less often.
INSERT INTO "ItemSearch" ("ItemSearch", rank) VALUES ('hashsize', 16777216), ('automerge', 8);

-- The documented face of the store, for the SQL console and for other tools. The tables behind it are private.
CREATE VIEW "items" AS
SELECT i."id", i."providerId" AS "provider_id", p."name" AS "provider", p."plugin", i."key", i."title", i."summary", i."excerpt",
  b."text", b."html", i."url", i."author", i."source", i."originator", i."tags", i."attachments", i."data", i."series",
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
