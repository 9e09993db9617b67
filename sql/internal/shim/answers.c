/* The answers that a cursor keeps from one xFilter to the next, so that a join
** computes each once. They form a list, the last used first. */
#include <string.h>

#include "shim.h"

/* Past either bound, those unused for longest are dropped. */
#define MOST_ANSWERS 256
#define MOST_BYTES (256 << 20)
/* About what a stream holds between its pages. */
#define STREAM_BYTES (4 << 20)

void fc_forget(fc_answer **answers) {
  while (*answers) {
    fc_answer *a = *answers;
    *answers = a->next;
    fc_release(a->stream);
    fc_clear(&a->arguments);
    fc_index_clear(&a->index);
    sqlite3_free(a);
  }
}

static int same_list(const fc_list *a, const fc_list *b) {
  return a->count == b->count && a->used == b->used &&
         (!a->count || !memcmp(a->cells, b->cells, a->count * sizeof *a->cells)) &&
         (!a->used || !memcmp(a->bytes, b->bytes, a->used));
}

static int64_t size_of(const fc_page *p) {
  int64_t cell = sizeof(fc_cell), weight = sizeof(double);
  if (!p->whole) return STREAM_BYTES;
  if (p->start) return p->count * 3 * cell + p->start[p->count] * (weight + (int64_t)sizeof *p->parts);
  return p->count * (p->shape == FC_CELLS ? p->width * cell : 2 * cell + p->width * weight);
}

static void make_room(fc_answer **answers) {
  int64_t count = 0, bytes = 0;
  while (*answers && ++count < MOST_ANSWERS && (bytes += size_of(&(*answers)->page)) <= MOST_BYTES) answers = &(*answers)->next;
  fc_forget(answers);
}

int fc_ask(fc_table *table, fc_answer **answers, int statement, fc_list *arguments) {
  if (*answers && (*answers)->statement != statement) fc_forget(answers);
  fc_answer *a, **link = answers;
  while ((a = *link) && !same_list(&a->arguments, arguments)) link = &a->next;
  if (a) {
    *link = a->next;
  } else {
    make_room(answers);
    if (!(a = sqlite3_malloc(sizeof *a))) return SQLITE_NOMEM;
    fc_call call = {.op = FC_OPEN, .values = table->function->flags & FC_STORED ? table->definition : *arguments};
    int code = fc_table_go(table, &call);
    if (code) {
      sqlite3_free(a);
      return code;
    }
    *a = (fc_answer){.statement = statement, .arguments = *arguments, .stream = call.handle};
    *arguments = (fc_list){0};
  }
  a->next = *answers;
  *answers = a;
  return SQLITE_OK;
}
