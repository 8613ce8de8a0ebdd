/** The plugin that follows a feed, given its `url`. OPML and reader apps know no other kind of source. */
export const FEED_PLUGIN = "feed";
