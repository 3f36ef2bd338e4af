//! The mathematical functions that an entry may use, under the names that each language gives them.

const FUNCTIONS: &str = "sqrt cbrt sin cos tan asin acos atan exp log abs factorial sinpi cospi tanpi sind cosd tand";

/// Conversions and macros that leave a number as it is.
const CASTS: &str = "rc rconst sun_rconst dble f64 f32 big t t1 t2 s n convert from evalf mpf sym vpa fraction rational frac \
    f r decimal number num value bigint int integer long as rational64 dd qd rat";
/// A name with one of these in it is a type or a conversion to one: `PetscReal`, `static_cast`, `from_f64`.
const TYPE_WORDS: &str = "real float double cast const scalar type f64";

/// The plain name of a function that is spelled `dsqrt`, `PetscSqrtReal`, `ArcCos` and so on.
pub fn function(name: &str) -> Option<&'static str> {
    let lower = name.to_lowercase().replace("arc", "a");
    let bare = lower.trim_start_matches("petsc").trim_start_matches("sunr").trim_end_matches("real");
    let spelled =
        |known: &&str| [Some(bare), bare.strip_prefix('d'), bare.strip_suffix(['l', 'f', 'q'])].contains(&Some(*known));
    if bare == "ln" { Some("log") } else { FUNCTIONS.split(' ').find(spelled) }
}

pub fn is_function(name: &str) -> bool {
    function(name).is_some()
}

/// Whether a name is that of a floating-point type in some language or library.
pub fn is_type(name: &str) -> bool {
    let lower = name.to_lowercase();
    TYPE_WORDS.split(' ').any(|word| lower.contains(word))
}

/// Whether `name(x)` is just x. A single small letter may as well be a symbol that multiplies the bracket.
pub fn is_cast(name: &str) -> bool {
    let lower = name.to_lowercase();
    let is_listed = CASTS.split_whitespace().any(|cast| cast == lower) && (name.len() > 1 || name != lower);
    // Julia and C++ call their type parameters RT, FT, ST and so on. AT and BT are arrays.
    let is_type_parameter = matches!(name.as_bytes(), [b'D'..=b'Z', b'T']);
    is_listed || lower.starts_with("from_") || is_type_parameter || is_type(name)
}
