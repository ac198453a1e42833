/* As much of PostGIS as it takes to declare, index, store and return a geometry column.
 * A geometry is kept as the EWKB that it came as. See other_postgres.py. */
#include "postgres.h"

#include "access/gist.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/geo_decls.h"

PG_MODULE_MAGIC;

static const char *SHAPES[] = {"Geometry", "Point", "LineString", "Polygon", "MultiPoint",
                               "MultiLineString", "MultiPolygon", "GeometryCollection"};
#define SRIDS 1000000

PG_FUNCTION_INFO_V1(from_hex);
Datum from_hex(PG_FUNCTION_ARGS) {
    return DirectFunctionCall1(byteain, CStringGetDatum(psprintf("\\x%s", PG_GETARG_CSTRING(0))));
}

PG_FUNCTION_INFO_V1(as_hex);
Datum as_hex(PG_FUNCTION_ARGS) {
    PG_RETURN_CSTRING(DatumGetCString(DirectFunctionCall1(byteaout, PG_GETARG_DATUM(0))) + 2);
}

/* A column's modifier, such as (Polygon,6668). */
PG_FUNCTION_INFO_V1(modifier_in);
Datum modifier_in(PG_FUNCTION_ARGS) {
    Datum *words;
    int count;

    deconstruct_array(PG_GETARG_ARRAYTYPE_P(0), CSTRINGOID, -2, false, 'c', &words, NULL, &count);
    for (int shape = 0; shape < lengthof(SHAPES); shape++)
        if (count == 2 && pg_strcasecmp(SHAPES[shape], DatumGetCString(words[0])) == 0)
            PG_RETURN_INT32(shape * SRIDS + pg_strtoint32(DatumGetCString(words[1])));
    elog(ERROR, "not a shape and an SRID");
}

PG_FUNCTION_INFO_V1(modifier_out);
Datum modifier_out(PG_FUNCTION_ARGS) {
    int32 modifier = PG_GETARG_INT32(0);

    PG_RETURN_CSTRING(psprintf("(%s,%d)", SHAPES[modifier / SRIDS], modifier % SRIDS));
}

/* Every geometry is indexed under the same box. */
PG_FUNCTION_INFO_V1(index_key);
Datum index_key(PG_FUNCTION_ARGS) {
    GISTENTRY *key = palloc(sizeof(GISTENTRY));

    *key = *(GISTENTRY *) PG_GETARG_POINTER(0);
    key->key = PointerGetDatum(palloc0(sizeof(BOX)));
    key->leafkey = false;
    PG_RETURN_POINTER(key);
}
