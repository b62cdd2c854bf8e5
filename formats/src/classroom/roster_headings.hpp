#pragma once

#include <algorithm>
#include <array>
#include <string>

#include "formats/records.hpp"
#include "formats/spelling.hpp"
#include "src/tables/vocabulary.hpp"

namespace cachechain {

// The headings of the columns that say who a student is, in a roster or a spreadsheet of answers.

constexpr Vocabulary full_name_words(
    "name names full_name student_name student students nome nome_completo nome_do_aluno aluno "
    "aluna alunos estudante nombre alumno nom");
constexpr Vocabulary first_name_words(
    "first_name firstname given_name forename vorname prenom voornaam imie");
constexpr Vocabulary last_name_words(
    "last_name lastname surname family_name sobrenome apellido apellidos apellido_s nachname "
    "nom_de_famille cognome achternaam nazwisko");
/// What may head the ids, the likeliest first. A sheet's numbers come from the id, so a roster that
/// a release could read must keep its column: add no word here, and keep the order.
constexpr std::array student_id_words{
    Vocabulary("sis_user_id student_id studentid student_number student_no id_number matricula dre "
               "ra enrolment "
               "enrollment enrolment_number enrollment_number matriculation_number matrikelnummer"),
    Vocabulary("id ids"),
    Vocabulary("login username user_name user user_id netid usuario"),
    Vocabulary("number numero code codigo"),
    Vocabulary("email e_mail email_address"),
    Vocabulary("student students aluno aluna alunos estudante alumno"),
    full_name_words};

/// Words of a heading such as "SIS Login ID", whose column holds the names of accounts.
constexpr Vocabulary login_words(
    "login logon username user_name netid net_id userid user_id uid usuario benutzername");
/// Words of a heading such as "Your student ID" or "Email Address".
constexpr Vocabulary identity_words(
    "id identifier login logon username netid userid uid usuario benutzername email mail courriel "
    "correo name nome "
    "nombre student matricula matrikelnummer");

/// A title may stand above the header.
constexpr std::size_t most_lines_to_header = 6;

inline bool is_roster_heading(std::string_view text) {
  return first_name_words.has(text) || last_name_words.has(text) ||
         std::ranges::any_of(student_id_words,
                             [&](const Vocabulary& words) { return words.has(text); });
}

/// Empty beyond the row's last cell.
inline std::string cell_at(const Record& row, std::size_t column) {
  return column < row.cells.size() ? row.cells[column].str() : "";
}

/// The id in a cell, without what an export has added to it.
inline std::string id_at(const Record& row, std::size_t column) {
  std::string id = cell_at(row, column);
  // ="0123" keeps a spreadsheet from dropping the zero.
  if (id.size() >= 3 && id.starts_with("=\"") && id.ends_with('"')) {
    id = id.substr(2, id.size() - 3);
  }
  // pandas writes the integer 17 as 17.0.
  if (std::string whole = id.substr(0, id.find('.')); is_digits(whole) && id == whole + ".0") {
    return whole;
  }
  return id;
}

}  // namespace cachechain
