/* What math.c gives the driver. */
#ifndef FC_DRIVER_H
#define FC_DRIVER_H

/* Gives a connection the math functions of that version of SQLite, or of the
** newest for 0, unless it has its own. */
int fc_add_math(void *db, const void *api, int version);

/* Returns the version of the system's SQLite library, or 0 if it has none. */
int fc_system_version(void);

#endif
