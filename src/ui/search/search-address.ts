export const searchAddress = (query: string): string => `/search?${new URLSearchParams({ q: query })}`;
