export const searchUrl = (query: string): string => `/search?${new URLSearchParams({ q: query })}`;
