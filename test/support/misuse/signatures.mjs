// What the model knows of each export: the kinds of its arguments, which arguments.mjs and callbacks.mjs can make.

/** Arguments, then the functions that take them, less their `sqlite3_` or `sqlite3`. Helpers have their own names. */
const GROUPS = {
  '': `_libversion _libversion_number _sourceid _threadsafe _reset_auto_extension _initialize _shutdown _keyword_count _memory_used
    changegroup_new rebaser_create: current liveHandles`,
  int: '_compileoption_get _errstr _keyword_name _memory_highwater _release_memory: codeName',
  flag: '_enable_shared_cache',
  milliseconds: '_sleep',
  heapLimit: '_soft_heap_limit64 _hard_heap_limit64',
  text: '_compileoption_used _complete _keyword_check',
  'text text': '_stricmp _strglob',
  'text text int': '_strnicmp _strlike',
  'int text': '_log',
  'small flag': '_status _status64',
  'configOp small small': '_config',
  bytes: '_randomness',
  provider: ': init load',
  'text int': ': SqliteError ProviderError',
  'outcome db': ': check',

  vfs: '_vfs_find',
  'vfsObject flag': '_vfs_register',
  vfsObject: '_vfs_unregister',
  'file text': '_uri_parameter',
  'file text int': '_uri_boolean _uri_int64',
  'file index': '_uri_key',

  onOpen: '_auto_extension _cancel_auto_extension',
  file: '_open',
  'file openFlags vfs': '_open_v2',
  'file openFlags options': ': openAsync',
  db: `_close _close_v2 _changes _changes64 _total_changes _total_changes64 _last_insert_rowid _get_autocommit
    _interrupt _is_interrupted _db_cacheflush _db_release_memory _errcode _extended_errcode _errmsg _error_offset
    _system_errno _preupdate_count _preupdate_depth _preupdate_blobwrite _vtab_on_conflict: closeAsync`,
  'db int': '_db_name _extended_result_codes _wal_autocheckpoint _enable_load_extension _preupdate_old _preupdate_new',
  'db int64': '_set_last_insert_rowid',
  'db schema': '_txn_state _db_filename _db_readonly _wal_checkpoint _snapshot_get _snapshot_recover session_create',
  'db milliseconds': '_busy_timeout',
  'db milliseconds flag': '_setlk_timeout',
  'db small int': '_limit',
  'db small flag': '_db_status _db_status64 _vtab_config',
  'db dbConfigOp setting small': '_db_config',
  'db schema fileOp small': '_file_control',
  'db schema table column': '_table_column_metadata',
  'db schema small': '_wal_checkpoint_v2 _serialize',
  'db schema image small': '_deserialize',
  'db schema snapshot': '_snapshot_open',
  'db int text': '_set_errmsg',
  'db missingFile text': '_load_extension',
  'db text': '_key _rekey',
  'db schema text': '_key_v2 _rekey_v2',

  'db sql': '_prepare_v2: prepare prepareCached exec',
  'db sql small': '_prepare_v3',
  'db body options': ': transaction transactionAsync',
  'db sql onRow': '_exec',
  'db sql options': ': execAsync prepareAsync prepareCachedAsync',
  'db stmt': '_next_stmt',
  stmt: `_step _reset _finalize _sql _expanded_sql _normalized_sql _db_handle _stmt_readonly _stmt_busy _stmt_isexplain _clear_bindings
    _bind_parameter_count _column_count _data_count`,
  'stmt index': `_bind_null _bind_parameter_name _stmt_explain _column_type _column_int _column_int64 _column_double
    _column_text _column_blob _column_bytes _column_value _column_name _column_decltype _column_database_name
    _column_table_name _column_origin_name`,
  'stmt index int': '_bind_int _bind_zeroblob',
  'stmt index int64': '_bind_int64 _bind_zeroblob64',
  'stmt index double': '_bind_double',
  'stmt index text': '_bind_text',
  'stmt index bytes': '_bind_blob',
  'stmt index list': '_carray_bind',
  'stmt index value': '_bind_value',
  'stmt text': '_bind_parameter_index',
  'stmt int flag': '_stmt_status',
  'stmt index options': ': columnValue',
  'stmt options': ': stepAsync',
  'stmt values options': `: bindValues execute queryRow queryRows iterateRows executeAsync queryRowAsync queryRowsAsync
    iterateRowsAsync`,
  'stmt rows options': ': executeMany executeManyAsync',

  value: `_value_type _value_numeric_type _value_int _value_int64 _value_double _value_text _value_blob _value_bytes
    _value_encoding _value_subtype _value_nochange _value_frombind _value_dup _value_free _vtab_in_first _vtab_in_next`,
  ctx: '_result_null _result_error_nomem _result_error_toobig _context_db_handle _vtab_nochange',
  'ctx int': '_result_int _result_zeroblob _result_subtype _result_error_code _get_auxdata',
  'ctx int64': '_result_int64 _result_zeroblob64',
  'ctx double': '_result_double',
  'ctx text': '_result_text _result_error',
  'ctx bytes': '_result_blob',
  'ctx value': '_result_value',
  'ctx index stmt': '_set_auxdata',

  'db functionName arity functionFlags xScalar xStep xFinal': '_create_function _create_function_v2',
  'db functionName arity functionFlags xFunc xValue xValue xFunc': '_create_window_function',
  'db functionName arity': '_overload_function',
  'db collationName one xCompare': '_create_collation _create_collation_v2',
  'db onCollationNeeded': '_collation_needed',
  'db hook': '_commit_hook _rollback_hook _update_hook _wal_hook',
  'db onPreupdate': '_preupdate_hook',
  'db onBusy': '_busy_handler',
  'db zeroHook': '_set_authorizer _autovacuum_pages',
  'db int onTrace': '_trace_v2',
  'db int hook': '_progress_handler',

  'db tokenizerName tokenizer': ': createFts5Tokenizer',
  'db moduleName module': '_create_module _create_module_v2',
  'db moduleNames': '_drop_modules',
  'db declaration': '_declare_vtab',
  info: '_vtab_distinct',
  'info index': '_vtab_collation _vtab_rhs_value',
  'info index flag': '_vtab_in',

  'db schema table column index flag': '_blob_open',
  blob: '_blob_bytes _blob_close',
  'blob index': '_blob_reopen',
  'blob bytes index': '_blob_read _blob_write',
  'db schema db schema': '_backup_init',
  'db db options': ': backupAsync',
  backup: '_backup_remaining _backup_pagecount _backup_finish',
  'backup int': '_backup_step',
  'backup int options': ': backupStepAsync',
  snapshot: '_snapshot_free',
  'snapshot snapshot': '_snapshot_cmp',

  session: `session_delete session_isempty session_memory_used session_changeset_size session_changeset
    session_patchset`,
  'session int': 'session_enable session_indirect',
  'session index flag': 'session_object_config',
  'session table': 'session_attach',
  'session xFilter': 'session_table_filter',
  'session schema table': 'session_diff',
  changes: 'changeset_start changeset_invert',
  'changes small': 'changeset_start_v2',
  'changes changes': 'changeset_concat',
  'db changes xFilter xConflict small': 'changeset_apply changeset_apply_v2 changeset_apply_v3',
  iter: 'changeset_next changeset_op changeset_pk changeset_fk_conflicts changeset_finalize',
  'iter index': 'changeset_old changeset_new changeset_conflict',
  group: 'changegroup_output changegroup_delete',
  'group db schema': 'changegroup_schema',
  'group changes': 'changegroup_add',
  'group iter': 'changegroup_add_change',
  rebaser: 'rebaser_delete',
  'rebaser changes': 'rebaser_configure rebaser_rebase',
};

const words = (text = '') => text.split(/\s+/).filter(Boolean);

/** The kinds of each function's arguments, by its name. */
export const SIGNATURES = Object.fromEntries(
  Object.entries(GROUPS).flatMap(([kinds, names]) => {
    const [ofC, ours] = names.split(':');
    return [...words(ofC).map((name) => `sqlite3${name}`), ...words(ours)].map((name) => [name, words(kinds)]);
  }),
);

/** The function that makes each kind of handle. */
export const MAKERS = {
  db: 'sqlite3_open_v2',
  stmt: 'prepare',
  value: 'sqlite3_column_value',
  blob: 'sqlite3_blob_open',
  backup: 'sqlite3_backup_init',
  snapshot: 'sqlite3_snapshot_get',
  session: 'sqlite3session_create',
  iter: 'sqlite3changeset_start',
  group: 'sqlite3changegroup_new',
  rebaser: 'sqlite3rebaser_create',
};

/** Whether a function ends the life of its first argument. */
export const closes = (name) => /(_close|_close_v2|closeAsync|_finalize|_finish|_free|_delete)$/.test(name);
