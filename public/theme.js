// Applies the chosen theme before the first paint, so that the system theme never flashes. This is a separate file
// because an inline script would need an exception in the content security policy.
try {
  document.documentElement.dataset.theme = JSON.parse(localStorage.getItem("infoagg.theme")) ?? "system";
} catch {
  // If localStorage is unavailable, the system theme applies.
}
