//! What a conversion found, told to a person and to a script.

use std::io::{self, Write};

use targetset::Conversion;

use super::console::Console;
use super::json::Object;
use super::text::counted;

/// The guesses, what was dropped, and the warnings.
pub fn summarise(conversion: &Conversion, console: &Console) {
    for guess in &conversion.detected {
        console.say("detected", guess);
    }
    let loops = counted(conversion.self_loops_dropped, "self-loop");
    let repeats = counted(conversion.duplicates_dropped, "repeated edge");
    if conversion.weighted {
        if conversion.self_loops_dropped > 0 {
            console.say("dropped", &loops);
        }
        if conversion.duplicates_dropped > 0 {
            console.say("added up", &format!("the weights of {repeats}"));
        }
    } else if conversion.self_loops_dropped + conversion.duplicates_dropped > 0 {
        console.say("dropped", &format!("{loops}, {repeats}"));
    }
    for warning in &conversion.warnings {
        console.warn(warning);
    }
}

/// The same as members of a JSON object.
pub fn put_members(conversion: &Conversion, object: &mut Object<impl Write>) -> io::Result<()> {
    object.put("self_loops_dropped", conversion.self_loops_dropped)?;
    object.put("duplicates_dropped", conversion.duplicates_dropped)?;
    object.put("detected", conversion.detected.as_slice())?;
    object.put("warnings", conversion.warnings.as_slice())
}
