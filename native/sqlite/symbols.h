// The one table of the functions that the addon takes from an engine. The addon is compiled without sqlite3.h, so
// test/conformance/header.test.mjs has the compiler compare every signature here with that header.
#pragma once

struct sqlite3;
struct sqlite3_backup;
struct sqlite3_blob;
struct sqlite3_changegroup;
struct sqlite3_changeset_iter;
struct sqlite3_context;
struct sqlite3_index_info;
struct sqlite3_module;
struct sqlite3_mutex;
struct sqlite3_rebaser;
struct sqlite3_session;
struct sqlite3_snapshot;
struct sqlite3_stmt;
struct sqlite3_value;
struct sqlite3_vfs;

namespace raw {

using i64 = long long;
using u64 = unsigned long long;
using Str = const char*;
using Destructor = void (*)(void*);
using StepFunction = void (*)(sqlite3_context*, int, sqlite3_value**);
using FinalFunction = void (*)(sqlite3_context*);
using Comparison = int (*)(void*, int, const void*, int, const void*);
using TableFilter = int (*)(void*, Str);
using ChangeFilter = int (*)(void*, sqlite3_changeset_iter*);
using ConflictHandler = int (*)(void*, int, sqlite3_changeset_iter*);

}  // namespace raw

// clang-format off

// Functions whose signature says all: forward.cc gives each to TypeScript under its own name.
#define RAW_FORWARDED_SYMBOLS(X) \
  X(sqlite3_libversion, Str()) \
  X(sqlite3_libversion_number, int()) \
  X(sqlite3_sourceid, Str()) \
  X(sqlite3_threadsafe, int()) \
  X(sqlite3_compileoption_used, int(Str)) \
  X(sqlite3_compileoption_get, Str(int)) \
  X(sqlite3_initialize, int()) \
  X(sqlite3_errstr, Str(int)) \
  X(sqlite3_complete, int(Str)) \
  X(sqlite3_keyword_count, int()) \
  X(sqlite3_keyword_check, int(Str, int)) \
  X(sqlite3_stricmp, int(Str, Str)) \
  X(sqlite3_strglob, int(Str, Str)) \
  X(sqlite3_strlike, int(Str, Str, unsigned)) \
  X(sqlite3_sleep, int(int)) \
  X(sqlite3_memory_used, i64()) \
  X(sqlite3_memory_highwater, i64(int)) \
  X(sqlite3_release_memory, int(int)) \
  X(sqlite3_soft_heap_limit64, i64(i64)) \
  X(sqlite3_status, int(int, int*, int*, int)) \
  X(sqlite3_status64, int(int, i64*, i64*, int)) \
  X(sqlite3_errcode, int(sqlite3*)) \
  X(sqlite3_extended_errcode, int(sqlite3*)) \
  X(sqlite3_errmsg, Str(sqlite3*)) \
  X(sqlite3_error_offset, int(sqlite3*)) \
  X(sqlite3_set_errmsg, int(sqlite3*, int, Str)) \
  X(sqlite3_system_errno, int(sqlite3*)) \
  X(sqlite3_extended_result_codes, int(sqlite3*, int)) \
  X(sqlite3_changes, int(sqlite3*)) \
  X(sqlite3_changes64, i64(sqlite3*)) \
  X(sqlite3_total_changes, int(sqlite3*)) \
  X(sqlite3_total_changes64, i64(sqlite3*)) \
  X(sqlite3_last_insert_rowid, i64(sqlite3*)) \
  X(sqlite3_set_last_insert_rowid, void(sqlite3*, i64)) \
  X(sqlite3_get_autocommit, int(sqlite3*)) \
  X(sqlite3_txn_state, int(sqlite3*, Str)) \
  X(sqlite3_busy_timeout, int(sqlite3*, int)) \
  X(sqlite3_setlk_timeout, int(sqlite3*, int, int)) \
  X(sqlite3_limit, int(sqlite3*, int, int)) \
  X(sqlite3_interrupt, void(sqlite3*)) \
  X(sqlite3_is_interrupted, int(sqlite3*)) \
  X(sqlite3_db_name, Str(sqlite3*, int)) \
  X(sqlite3_db_filename, Str(sqlite3*, Str)) \
  X(sqlite3_db_readonly, int(sqlite3*, Str)) \
  X(sqlite3_db_cacheflush, int(sqlite3*)) \
  X(sqlite3_db_release_memory, int(sqlite3*)) \
  X(sqlite3_db_status, int(sqlite3*, int, int*, int*, int)) \
  X(sqlite3_db_status64, int(sqlite3*, int, i64*, i64*, int)) \
  X(sqlite3_table_column_metadata, int(sqlite3*, Str, Str, Str, Str*, Str*, int*, int*, int*)) \
  X(sqlite3_enable_load_extension, int(sqlite3*, int)) \
  X(sqlite3_load_extension, int(sqlite3*, Str, Str, char**)) \
  X(sqlite3_wal_autocheckpoint, int(sqlite3*, int)) \
  X(sqlite3_wal_checkpoint, int(sqlite3*, Str)) \
  X(sqlite3_wal_checkpoint_v2, int(sqlite3*, Str, int, int*, int*)) \
  X(sqlite3_sql, Str(sqlite3_stmt*)) \
  X(sqlite3_expanded_sql, char*(sqlite3_stmt*)) \
  X(sqlite3_normalized_sql, Str(sqlite3_stmt*)) \
  X(sqlite3_stmt_readonly, int(sqlite3_stmt*)) \
  X(sqlite3_stmt_busy, int(sqlite3_stmt*)) \
  X(sqlite3_stmt_isexplain, int(sqlite3_stmt*)) \
  X(sqlite3_bind_null, int(sqlite3_stmt*, int)) \
  X(sqlite3_bind_int64, int(sqlite3_stmt*, int, i64)) \
  X(sqlite3_bind_double, int(sqlite3_stmt*, int, double)) \
  X(sqlite3_bind_value, int(sqlite3_stmt*, int, const sqlite3_value*)) \
  X(sqlite3_bind_zeroblob, int(sqlite3_stmt*, int, int)) \
  X(sqlite3_bind_zeroblob64, int(sqlite3_stmt*, int, u64)) \
  X(sqlite3_bind_parameter_count, int(sqlite3_stmt*)) \
  X(sqlite3_bind_parameter_name, Str(sqlite3_stmt*, int)) \
  X(sqlite3_bind_parameter_index, int(sqlite3_stmt*, Str)) \
  X(sqlite3_data_count, int(sqlite3_stmt*)) \
  X(sqlite3_column_count, int(sqlite3_stmt*)) \
  X(sqlite3_column_name, Str(sqlite3_stmt*, int)) \
  X(sqlite3_column_decltype, Str(sqlite3_stmt*, int)) \
  X(sqlite3_column_database_name, Str(sqlite3_stmt*, int)) \
  X(sqlite3_column_table_name, Str(sqlite3_stmt*, int)) \
  X(sqlite3_column_origin_name, Str(sqlite3_stmt*, int)) \
  X(sqlite3_column_type, int(sqlite3_stmt*, int)) \
  X(sqlite3_column_int, int(sqlite3_stmt*, int)) \
  X(sqlite3_column_int64, i64(sqlite3_stmt*, int)) \
  X(sqlite3_column_double, double(sqlite3_stmt*, int)) \
  X(sqlite3_column_bytes, int(sqlite3_stmt*, int)) \
  X(sqlite3_value_type, int(sqlite3_value*)) \
  X(sqlite3_value_numeric_type, int(sqlite3_value*)) \
  X(sqlite3_value_int, int(sqlite3_value*)) \
  X(sqlite3_value_int64, i64(sqlite3_value*)) \
  X(sqlite3_value_double, double(sqlite3_value*)) \
  X(sqlite3_value_bytes, int(sqlite3_value*)) \
  X(sqlite3_value_subtype, unsigned(sqlite3_value*)) \
  X(sqlite3_value_nochange, int(sqlite3_value*)) \
  X(sqlite3_value_frombind, int(sqlite3_value*)) \
  X(sqlite3_value_encoding, int(sqlite3_value*)) \
  X(sqlite3_result_value, void(sqlite3_context*, sqlite3_value*)) \
  X(sqlite3_result_zeroblob, void(sqlite3_context*, int)) \
  X(sqlite3_result_zeroblob64, int(sqlite3_context*, u64)) \
  X(sqlite3_result_subtype, void(sqlite3_context*, unsigned)) \
  X(sqlite3_result_error, void(sqlite3_context*, Str, int)) \
  X(sqlite3_result_error_code, void(sqlite3_context*, int)) \
  X(sqlite3_result_error_nomem, void(sqlite3_context*)) \
  X(sqlite3_result_error_toobig, void(sqlite3_context*)) \
  X(sqlite3_overload_function, int(sqlite3*, Str, int)) \
  X(sqlite3_preupdate_count, int(sqlite3*)) \
  X(sqlite3_preupdate_depth, int(sqlite3*)) \
  X(sqlite3_preupdate_blobwrite, int(sqlite3*)) \
  X(sqlite3_blob_bytes, int(sqlite3_blob*)) \
  X(sqlite3_backup_remaining, int(sqlite3_backup*)) \
  X(sqlite3_backup_pagecount, int(sqlite3_backup*)) \
  X(sqlite3_snapshot_open, int(sqlite3*, Str, sqlite3_snapshot*)) \
  X(sqlite3_snapshot_cmp, int(sqlite3_snapshot*, sqlite3_snapshot*)) \
  X(sqlite3_snapshot_recover, int(sqlite3*, Str)) \
  X(sqlite3_declare_vtab, int(sqlite3*, Str)) \
  X(sqlite3_vtab_on_conflict, int(sqlite3*)) \
  X(sqlite3_vtab_nochange, int(sqlite3_context*)) \
  X(sqlite3_vtab_collation, Str(sqlite3_index_info*, int)) \
  X(sqlite3_vtab_distinct, int(sqlite3_index_info*)) \
  X(sqlite3_vtab_in, int(sqlite3_index_info*, int, int)) \
  X(sqlite3session_enable, int(sqlite3_session*, int)) \
  X(sqlite3session_indirect, int(sqlite3_session*, int)) \
  X(sqlite3session_attach, int(sqlite3_session*, Str)) \
  X(sqlite3session_diff, int(sqlite3_session*, Str, Str, char**)) \
  X(sqlite3session_isempty, int(sqlite3_session*)) \
  X(sqlite3session_changeset_size, i64(sqlite3_session*)) \
  X(sqlite3session_memory_used, i64(sqlite3_session*)) \
  X(sqlite3changeset_op, int(sqlite3_changeset_iter*, Str*, int*, int*, int*)) \
  X(sqlite3changeset_fk_conflicts, int(sqlite3_changeset_iter*, int*)) \
  X(sqlite3changegroup_add_change, int(sqlite3_changegroup*, sqlite3_changeset_iter*))

// Functions that only hand-written native code calls.
#define RAW_WRAPPED_SYMBOLS(X) \
  X(sqlite3_shutdown, int()) \
  X(sqlite3_config, int(int, ...)) \
  X(sqlite3_hard_heap_limit64, i64(i64)) \
  X(sqlite3_enable_shared_cache, int(int)) \
  X(sqlite3_log, void(int, Str, ...)) \
  X(sqlite3_mprintf, char*(Str, ...)) \
  X(sqlite3_malloc64, void*(u64)) \
  X(sqlite3_free, void(void*)) \
  X(sqlite3_randomness, void(int, void*)) \
  X(sqlite3_keyword_name, int(int, Str*, int*)) \
  X(sqlite3_vfs_find, sqlite3_vfs*(Str)) \
  X(sqlite3_vfs_register, int(sqlite3_vfs*, int)) \
  X(sqlite3_vfs_unregister, int(sqlite3_vfs*)) \
  X(sqlite3_uri_parameter, Str(Str, Str)) \
  X(sqlite3_db_mutex, sqlite3_mutex*(sqlite3*)) \
  X(sqlite3_mutex_enter, void(sqlite3_mutex*)) \
  X(sqlite3_mutex_leave, void(sqlite3_mutex*)) \
  X(sqlite3_open_v2, int(Str, sqlite3**, int, Str)) \
  X(sqlite3_close, int(sqlite3*)) \
  X(sqlite3_close_v2, int(sqlite3*)) \
  X(sqlite3_exec, int(sqlite3*, Str, int (*)(void*, int, char**, char**), void*, char**)) \
  X(sqlite3_key_v2, int(sqlite3*, Str, const void*, int)) \
  X(sqlite3_rekey_v2, int(sqlite3*, Str, const void*, int)) \
  X(sqlite3_auto_extension, int(void (*)())) \
  X(sqlite3_reset_auto_extension, void()) \
  X(sqlite3_db_config, int(sqlite3*, int, ...)) \
  X(sqlite3_file_control, int(sqlite3*, Str, int, void*)) \
  X(sqlite3_prepare_v2, int(sqlite3*, Str, int, sqlite3_stmt**, Str*)) \
  X(sqlite3_prepare_v3, int(sqlite3*, Str, int, unsigned, sqlite3_stmt**, Str*)) \
  X(sqlite3_next_stmt, sqlite3_stmt*(sqlite3*, sqlite3_stmt*)) \
  X(sqlite3_step, int(sqlite3_stmt*)) \
  X(sqlite3_expired, int(sqlite3_stmt*)) \
  X(sqlite3_reset, int(sqlite3_stmt*)) \
  X(sqlite3_finalize, int(sqlite3_stmt*)) \
  X(sqlite3_stmt_explain, int(sqlite3_stmt*, int)) \
  X(sqlite3_stmt_status, int(sqlite3_stmt*, int, int)) \
  X(sqlite3_clear_bindings, int(sqlite3_stmt*)) \
  X(sqlite3_bind_text64, int(sqlite3_stmt*, int, Str, u64, Destructor, unsigned char)) \
  X(sqlite3_bind_blob64, int(sqlite3_stmt*, int, const void*, u64, Destructor)) \
  X(sqlite3_bind_pointer, int(sqlite3_stmt*, int, void*, Str, Destructor)) \
  X(sqlite3_carray_bind, int(sqlite3_stmt*, int, void*, int, int, Destructor)) \
  X(sqlite3_column_text, const unsigned char*(sqlite3_stmt*, int)) \
  X(sqlite3_column_blob, const void*(sqlite3_stmt*, int)) \
  X(sqlite3_column_value, sqlite3_value*(sqlite3_stmt*, int)) \
  X(sqlite3_value_text, const unsigned char*(sqlite3_value*)) \
  X(sqlite3_value_blob, const void*(sqlite3_value*)) \
  X(sqlite3_value_dup, sqlite3_value*(const sqlite3_value*)) \
  X(sqlite3_value_free, void(sqlite3_value*)) \
  X(sqlite3_result_null, void(sqlite3_context*)) \
  X(sqlite3_result_int64, void(sqlite3_context*, i64)) \
  X(sqlite3_result_double, void(sqlite3_context*, double)) \
  X(sqlite3_result_text64, void(sqlite3_context*, Str, u64, Destructor, unsigned char)) \
  X(sqlite3_result_blob64, void(sqlite3_context*, const void*, u64, Destructor)) \
  X(sqlite3_user_data, void*(sqlite3_context*)) \
  X(sqlite3_aggregate_context, void*(sqlite3_context*, int)) \
  X(sqlite3_get_auxdata, void*(sqlite3_context*, int)) \
  X(sqlite3_set_auxdata, void(sqlite3_context*, int, void*, Destructor)) \
  X(sqlite3_create_function_v2, \
    int(sqlite3*, Str, int, int, void*, StepFunction, StepFunction, FinalFunction, Destructor)) \
  X(sqlite3_create_window_function, \
    int(sqlite3*, Str, int, int, void*, StepFunction, FinalFunction, FinalFunction, StepFunction, Destructor)) \
  X(sqlite3_create_collation_v2, int(sqlite3*, Str, int, void*, Comparison, Destructor)) \
  X(sqlite3_collation_needed, int(sqlite3*, void*, void (*)(void*, sqlite3*, int, Str))) \
  X(sqlite3_commit_hook, void*(sqlite3*, int (*)(void*), void*)) \
  X(sqlite3_rollback_hook, void*(sqlite3*, void (*)(void*), void*)) \
  X(sqlite3_update_hook, void*(sqlite3*, void (*)(void*, int, Str, Str, i64), void*)) \
  X(sqlite3_preupdate_hook, void*(sqlite3*, void (*)(void*, sqlite3*, int, Str, Str, i64, i64), void*)) \
  X(sqlite3_preupdate_old, int(sqlite3*, int, sqlite3_value**)) \
  X(sqlite3_preupdate_new, int(sqlite3*, int, sqlite3_value**)) \
  X(sqlite3_wal_hook, void*(sqlite3*, int (*)(void*, sqlite3*, Str, int), void*)) \
  X(sqlite3_set_authorizer, int(sqlite3*, int (*)(void*, int, Str, Str, Str, Str), void*)) \
  X(sqlite3_trace_v2, int(sqlite3*, unsigned, int (*)(unsigned, void*, void*, void*), void*)) \
  X(sqlite3_progress_handler, void(sqlite3*, int, int (*)(void*), void*)) \
  X(sqlite3_busy_handler, int(sqlite3*, int (*)(void*, int), void*)) \
  X(sqlite3_autovacuum_pages, \
    int(sqlite3*, unsigned (*)(void*, Str, unsigned, unsigned, unsigned), void*, Destructor)) \
  X(sqlite3_blob_open, int(sqlite3*, Str, Str, Str, i64, int, sqlite3_blob**)) \
  X(sqlite3_blob_reopen, int(sqlite3_blob*, i64)) \
  X(sqlite3_blob_read, int(sqlite3_blob*, void*, int, int)) \
  X(sqlite3_blob_write, int(sqlite3_blob*, const void*, int, int)) \
  X(sqlite3_blob_close, int(sqlite3_blob*)) \
  X(sqlite3_backup_init, sqlite3_backup*(sqlite3*, Str, sqlite3*, Str)) \
  X(sqlite3_backup_step, int(sqlite3_backup*, int)) \
  X(sqlite3_backup_finish, int(sqlite3_backup*)) \
  X(sqlite3_serialize, unsigned char*(sqlite3*, Str, i64*, unsigned)) \
  X(sqlite3_deserialize, int(sqlite3*, Str, unsigned char*, i64, i64, unsigned)) \
  X(sqlite3_snapshot_get, int(sqlite3*, Str, sqlite3_snapshot**)) \
  X(sqlite3_snapshot_free, void(sqlite3_snapshot*)) \
  X(sqlite3_create_module_v2, int(sqlite3*, Str, const sqlite3_module*, void*, Destructor)) \
  X(sqlite3_drop_modules, int(sqlite3*, Str*)) \
  X(sqlite3_vtab_config, int(sqlite3*, int, ...)) \
  X(sqlite3_vtab_in_first, int(sqlite3_value*, sqlite3_value**)) \
  X(sqlite3_vtab_in_next, int(sqlite3_value*, sqlite3_value**)) \
  X(sqlite3_vtab_rhs_value, int(sqlite3_index_info*, int, sqlite3_value**)) \
  X(sqlite3session_create, int(sqlite3*, Str, sqlite3_session**)) \
  X(sqlite3session_delete, void(sqlite3_session*)) \
  X(sqlite3session_object_config, int(sqlite3_session*, int, void*)) \
  X(sqlite3session_table_filter, void(sqlite3_session*, TableFilter, void*)) \
  X(sqlite3session_changeset, int(sqlite3_session*, int*, void**)) \
  X(sqlite3session_patchset, int(sqlite3_session*, int*, void**)) \
  X(sqlite3changeset_start, int(sqlite3_changeset_iter**, int, void*)) \
  X(sqlite3changeset_start_v2, int(sqlite3_changeset_iter**, int, void*, int)) \
  X(sqlite3changeset_next, int(sqlite3_changeset_iter*)) \
  X(sqlite3changeset_pk, int(sqlite3_changeset_iter*, unsigned char**, int*)) \
  X(sqlite3changeset_old, int(sqlite3_changeset_iter*, int, sqlite3_value**)) \
  X(sqlite3changeset_new, int(sqlite3_changeset_iter*, int, sqlite3_value**)) \
  X(sqlite3changeset_conflict, int(sqlite3_changeset_iter*, int, sqlite3_value**)) \
  X(sqlite3changeset_finalize, int(sqlite3_changeset_iter*)) \
  X(sqlite3changeset_invert, int(int, const void*, int*, void**)) \
  X(sqlite3changeset_concat, int(int, void*, int, void*, int*, void**)) \
  X(sqlite3changeset_apply, int(sqlite3*, int, void*, TableFilter, ConflictHandler, void*)) \
  X(sqlite3changeset_apply_v2, int(sqlite3*, int, void*, TableFilter, ConflictHandler, void*, void**, int*, int)) \
  X(sqlite3changeset_apply_v3, int(sqlite3*, int, void*, ChangeFilter, ConflictHandler, void*, void**, int*, int)) \
  X(sqlite3changegroup_new, int(sqlite3_changegroup**)) \
  X(sqlite3changegroup_schema, int(sqlite3_changegroup*, sqlite3*, Str)) \
  X(sqlite3changegroup_add, int(sqlite3_changegroup*, int, void*)) \
  X(sqlite3changegroup_output, int(sqlite3_changegroup*, int*, void**)) \
  X(sqlite3changegroup_delete, void(sqlite3_changegroup*)) \
  X(sqlite3rebaser_create, int(sqlite3_rebaser**)) \
  X(sqlite3rebaser_configure, int(sqlite3_rebaser*, int, const void*)) \
  X(sqlite3rebaser_rebase, int(sqlite3_rebaser*, int, const void*, int*, void**)) \
  X(sqlite3rebaser_delete, void(sqlite3_rebaser*))

#define RAW_SYMBOLS(X) RAW_FORWARDED_SYMBOLS(X) RAW_WRAPPED_SYMBOLS(X)

// clang-format on
