#pragma once

#include "log/file/records.hpp"

// What a row of CSV looks like by itself, against the table's usual rows.
namespace satbo::log {

std::size_t filled_count(const Cells& cells);
/// The number of cells if none is filled.
std::size_t first_filled(const Cells& cells);

/// The columns that nearly every row fills, and this one doesn't.
std::size_t holes_in(const Cells& cells, const Layout& layout);

/// One cell, where a row of data has at least three.
bool is_lone_cell(const Cells& cells, const Layout& layout);

/// Whether all but the cell at `except` are empty, numbers, currencies or, if `or_dates`, dates.
bool has_only_figures(const Cells& cells, std::size_t except = SIZE_MAX, bool or_dates = false);

/// As psql, SQL Server, scripts and Markdown end a table.
bool is_closing_line(const Cells& cells);
bool is_note(const Cells& cells, const Layout& layout);

/// The header again, however its names are quoted, spaced or cased.
bool repeats_header(const Cells& cells, const Layout& layout);
/// A header whose columns are not the table's.
bool heads_another_table(const Cells& cells, const Layout& layout, bool follows_left_out);

}  // namespace satbo::log
