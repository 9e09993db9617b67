/* Finds the items of a whole page that may equal a value, or the rows of a
** listing whose first column and by_value may.
**
** A virtual table is not told which affinity a comparison has, so the index
** treats as one key all values that any built-in rule could call equal: text
** that reads as a number is that number, and other text is taken without case
** or trailing spaces. SQLite then checks each candidate by the rule in force. */
#include <string.h>

#include "shim.h"

/* Sets *number to the value under numeric affinity, or to NULL if that is not a number. */
int fc_as_number(sqlite3_value *value, fc_cell *number) {
  sqlite3_value *copy = NULL;
  *number = (fc_cell){0};
  if (sqlite3_value_type(value) == SQLITE_TEXT) {
    /* The conversion is in place, and the statement may use its value again. */
    if (!(value = copy = sqlite3_value_dup(value))) return SQLITE_NOMEM;
  }
  int type = sqlite3_value_numeric_type(value);
  if (type == SQLITE_INTEGER) {
    *number = (fc_cell){.word = sqlite3_value_int64(value), .type = type};
  } else if (type == SQLITE_FLOAT) {
    double real = sqlite3_value_double(value);
    number->type = type;
    memcpy(&number->word, &real, sizeof real);
  }
  sqlite3_value_free(copy);
  return SQLITE_OK;
}

/* Turns a real that is a 64-bit integer into that integer. */
static fc_cell whole(fc_cell cell) {
  if (cell.type != SQLITE_FLOAT) return cell;
  double real = fc_real(&cell);
  if (real < -0x1p63 || real >= 0x1p63 || real != (double)(int64_t)real) return cell;
  return (fc_cell){.word = (int64_t)real, .type = SQLITE_INTEGER};
}

/* FNV-1a over any bytes, then the finalizer of SplitMix64. */
uint64_t fc_hash(const fc_cell *cell, const char *bytes, int folded) {
  fc_cell key = whole(*cell);
  uint64_t hash = key.word;
  if (key.type >= SQLITE_TEXT) {
    hash = 0xcbf29ce484222325u;
    while (folded && key.size && bytes[key.word + key.size - 1] == ' ') key.size--;
    for (uint32_t i = 0; i < key.size; i++) {
      unsigned char byte = bytes[key.word + i];
      if (folded && key.type == SQLITE_TEXT && byte >= 'A' && byte <= 'Z') byte += 'a' - 'A';
      hash = (hash ^ byte) * 0x100000001b3u;
    }
  }
  hash += key.type * 0x9e3779b97f4a7c15u;
  hash = (hash ^ hash >> 30) * 0xbf58476d1ce4e5b9u;
  hash = (hash ^ hash >> 27) * 0x94d049bb133111ebu;
  return hash ^ hash >> 31;
}

int fc_may_be_number(const fc_cell *cell, const char *bytes) {
  return cell->type == SQLITE_TEXT && cell->size && (unsigned char)bytes[cell->word] <= '9';
}

/* Hashes a key. SQLite itself reads any number in it, through the statement
** SELECT ?, since versions differ in how they round. */
static int hash_key(sqlite3_stmt *echo, const fc_cell *key, const char *bytes, uint64_t *hash) {
  fc_cell number = {0};
  if (fc_may_be_number(key, bytes)) {
    int code = fc_bind(echo, key, bytes, 1);
    if (code) return code;
    if ((code = sqlite3_step(echo)) != SQLITE_ROW) return code;
    if ((code = fc_as_number(sqlite3_column_value(echo, 0), &number))) return code;
  }
  *hash = fc_hash(number.type ? &number : key, bytes, 1);
  return SQLITE_OK;
}

static int build(fc_index *index, sqlite3 *db, const fc_page *page, int columns) {
  fc_index_clear(index);
  int64_t integers = 0, buckets = 1, stride = page->shape == FC_CELLS ? page->width : 1;
  while (page->shape != FC_CELLS && integers < page->count && page->cells[integers].type == SQLITE_INTEGER &&
         (!integers || page->cells[integers - 1].word < page->cells[integers].word)) {
    integers++;
  }
  index->built = columns;
  if (integers == page->count) return SQLITE_OK;

  while (buckets < page->count) buckets *= 2;
  index->mask = buckets - 1;
  index->first = sqlite3_malloc64(buckets * sizeof *index->first);
  index->next = sqlite3_malloc64(page->count * sizeof *index->next);
  sqlite3_stmt *echo = NULL;
  int code = index->first && index->next ? sqlite3_prepare_v2(db, "SELECT ?", -1, &echo, NULL) : SQLITE_NOMEM;
  for (int64_t b = 0; b < buckets && !code; b++) index->first[b] = page->count;
  for (int64_t item = page->count - 1; item >= 0 && !code; item--) {
    uint64_t hash = 0, of_by = 0;
    if (columns & 1) code = hash_key(echo, &page->cells[item * stride], page->bytes, &hash);
    if (columns & 2 && !code) code = hash_key(echo, &page->cells[(item + 1) * stride - 1], page->bytes, &of_by);
    hash += 3 * of_by;
    index->next[item] = index->first[hash & index->mask];
    index->first[hash & index->mask] = item;
  }
  sqlite3_finalize(echo);
  if (code) fc_index_clear(index);
  return code;
}

/* Integer keys are in order, distinct, and most often consecutive. */
static int64_t find_integer(const fc_page *page, int64_t key) {
  if (!page->count) return 0;
  uint64_t guess = (uint64_t)key - (uint64_t)page->cells[0].word;
  if (guess < (uint64_t)page->count && page->cells[guess].word == key) return guess;
  int64_t low = 0, high = page->count;
  while (low < high) {
    int64_t middle = low + (high - low) / 2;
    if (page->cells[middle].word < key) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low < page->count && page->cells[low].word == key ? low : page->count;
}

/* Hashes a value as hash_key does. No value at all has the hash 0. */
static int hash_probe(sqlite3_value *probe, uint64_t *hash) {
  fc_cell key;
  const char *bytes = NULL;
  *hash = 0;
  if (!probe) return SQLITE_OK;
  int code = fc_as_number(probe, &key);
  if (!code && !key.type && sqlite3_value_type(probe) != SQLITE_NULL) {
    key.type = sqlite3_value_type(probe);
    bytes = key.type == SQLITE_TEXT ? (const char *)sqlite3_value_text(probe) : sqlite3_value_blob(probe);
    key.size = sqlite3_value_bytes(probe);
    if (key.size && !bytes) code = SQLITE_NOMEM;
  }
  if (!code) *hash = fc_hash(&key, bytes, 1);
  return code;
}

/* Sets *item to the first candidate, or to the page's count if there is none. */
int fc_index_find(fc_index *index, sqlite3 *db, const fc_page *page, sqlite3_value *probe, sqlite3_value *by, int64_t *item) {
  *item = page->count;
  int columns = !!probe + 2 * !!by, code = index->built == columns ? SQLITE_OK : build(index, db, page, columns);
  if (code || !page->count) return code;
  if (!index->first) {
    fc_cell key;
    code = fc_as_number(probe, &key);
    key = whole(key);
    if (key.type == SQLITE_INTEGER) *item = find_integer(page, key.word);
    return code;
  }
  uint64_t hash, of_by;
  if ((code = hash_probe(probe, &hash)) || (code = hash_probe(by, &of_by))) return code;
  *item = index->first[(hash + 3 * of_by) & index->mask];
  return SQLITE_OK;
}

int64_t fc_index_next(const fc_index *index, const fc_page *page, int64_t item) {
  return index->next ? index->next[item] : page->count;
}

void fc_index_clear(fc_index *index) {
  sqlite3_free(index->first);
  sqlite3_free(index->next);
  *index = (fc_index){0};
}
