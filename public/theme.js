// It runs before the first paint, so that a chosen theme never flashes the system's. A file, as inline scripts would
// need an exception in the content security policy.
try {
  document.documentElement.dataset.theme = JSON.parse(localStorage.getItem("infoagg.theme")) ?? "system";
} catch {
  // Without storage, the system's theme applies.
}
