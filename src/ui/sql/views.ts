/** The columns of each view that the console can read. */
export const VIEWS = {
  items:
    "id provider_id provider plugin key title summary excerpt text html url author source originator tags attachments data series date published_at received_at updated_at read starred".split(
      " ",
    ),
  providers:
    "id name plugin folder site_url schedule timezone paused items unread failures last_error last_run_at last_success_at next_run_at created_at".split(
      " ",
    ),
  runs: "id provider_id provider status percent message error stored skipped queued_at started_at finished_at".split(
    " ",
  ),
};
