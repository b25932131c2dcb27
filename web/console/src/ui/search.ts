function searchForm(text: string) {
  return text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase().replaceAll("ß", "ss");
}

/** For a list that is filtered in the browser. Like the API's search, it ignores case, accents, spacing and word order. */
export function matchesSearch(text: string, search: string) {
  const searched = searchForm(text).replace(/\s/g, "");
  return searchForm(search).split(/\s+/).every((word) => searched.includes(word));
}
