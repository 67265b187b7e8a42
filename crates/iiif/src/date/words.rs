//! The words that matter in a date.
//!
//! They are in lower case, without accents. A phrase or an abbreviation is written without its spaces, dots and
//! hyphens: `avjc` is "av. J.-C.".

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::token::{Token, YearCount};

/// English, German, French, Dutch, Spanish, Italian, Portuguese, Catalan, Latin, the Nordic languages, Finnish, Welsh,
/// Polish, Czech and Russian.
const MONTHS: [&str; 12] = [
    "january jan januar janner janvier janv januari enero ene gennaio genn gen janeiro gener januarii ianuarii \
     tammikuuta ionawr styczen stycznia leden ledna январь января",
    "february feb febr februar fevrier fevr fev februari febrero febbraio febbr fevereiro febrer februarii helmikuuta \
     chwefror luty lutego unor unora февраль февраля",
    "march mar marz maerz mrz mars maart mrt marzo marco marc martii marts maaliskuuta mawrth marzec marca brezen \
     brezna март марта",
    "april apr avril avr abril abr aprile aprilis huhtikuuta ebrill kwiecien kwietnia duben dubna апрель апреля",
    "may mai mei mayo maggio magg mag maio maig maii maj toukokuuta maja kveten kvetna маи мая",
    "june jun juni juin junio giugno giu junho juny junii iunii kesakuuta mehefin czerwiec czerwca cerven cervna июнь \
     июня",
    "july jul juli juillet juil juill julio luglio lug julho juliol julii iulii heinakuuta gorffennaf lipiec lipca \
     cervenec cervence июль июля",
    "august aug aout augustus agosto ago agost augusti elokuuta awst sierpien sierpnia srpen srpna август августа",
    "september sep sept septembre septiembre setiembre settembre sett set setembro setembre septembris syyskuuta medi \
     wrzesien wrzesnia zari сентябрь сентября",
    "october oct oktober okt octobre octubre ottobre ott outubro octobris lokakuuta hydref pazdziernik pazdziernika \
     rijen rijna октябрь октября",
    "november nov novembre noviembre novembro novembris marraskuuta tachwedd listopad listopada listopadu ноябрь ноября",
    "december dec dezember dez decembre diciembre dic dicembre dezembro desembre desember decembris joulukuuta rhagfyr \
     grudzien grudnia prosinec prosince декабрь декабря",
];

const ORDINALS: [&str; 21] = [
    "first erste erstes ersten erster premier premiere eerste primer primera primero primo prima primeira",
    "second zweite zweites zweiten zweiter seconde deuxieme tweede segundo segunda secondo seconda",
    "third dritte drittes dritten troisieme derde tercer terzo",
    "fourth vierte viertes vierten quatrieme vierde",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
    "thirteenth dreizehntes dertiende treizieme",
    "fourteenth vierzehntes veertiende quatorzieme",
    "fifteenth funfzehntes vijftiende quinzieme",
    "sixteenth sechzehntes zestiende seizieme",
    "seventeenth siebzehntes zeventiende dixseptieme",
    "eighteenth achtzehntes achttiende dixhuitieme",
    "nineteenth neunzehntes negentiende dixneuvieme",
    "twentieth zwanzigstes twintigste vingtieme",
    "twentyfirst",
];

const OTHERS: &[(Token, &str)] = &[
    (
        Token::Filler,
        "ca circa cir approximately approx about around probably possibly perhaps um etwa wohl vers env environ \
         omstreeks rond hacia aprox verso cerca omkring ок около cop copyright between zwischen entre tussen tra fra \
         from von van vom of the de del dell della des du le den der am im in on en anno year ano jahr r г \
         early mid middle late end beginning anfang mitte ende fruhes spates debut milieu fin begin midden eind \
         principios mediados finales inizio fine ex med \
         undated unknown nodate nd sd undatiert unbekannt ohnedatum ohnejahr oj sansdate ongedateerd onbekend zj zd \
         sinfecha senzadata sa sf ua бг g гг год года году roku os oldstyle newstyle",
    ),
    (Token::Implied(1201, 1300), "duecento"),
    (Token::Implied(1301, 1400), "trecento"),
    (Token::Implied(1401, 1500), "quattrocento"),
    (Token::Implied(1501, 1600), "cinquecento"),
    (Token::Implied(1601, 1700), "seicento"),
    (Token::Implied(1701, 1800), "settecento"),
    (Token::Implied(1801, 1900), "ottocento"),
    (Token::Implied(1901, 2000), "novecento"),
    (Token::Initial, "c s w в"),
    (
        Token::Century,
        "century centuries cent jahrhundert jahrhunderts jahrh jh jhd jhdt jhs siecle siecles eeuw eeuws eeuwse siglo \
         siglos secolo secoli sec seculo seculos segle saec saeculum arhundrede ganrif wiek wieku stol stoleti \
         век века веке вв szazad yuzyil stoljece storocie stoletje secolul αι αιωνας",
    ),
    (Token::Decade, "annees anni jaren decada decadade anos lata"),
    (Token::Fraction(2), "half halfte moitie helft mitad meta metade"),
    (Token::Fraction(3), "drittel tiers tercio"),
    (Token::Fraction(4), "quarter viertel quart kwart cuarto quarto"),
    (Token::Last, "last letztes letzten dernier laatste ultimo"),
    (Token::To, "to upto through until till bis a au al finoal tot hasta ate til"),
    (Token::Or, "or oder ou o and und u et y e och og eller oraz lub nebo и или"),
    (Token::Correction, "ie thatis recte vielmehr dh cad"),
    (
        Token::Before,
        "before pre priorto earlierthan nolaterthan notlaterthan vor spatestens avant anterieura voor antes \
         anteriora ante primadel anterioreal fore innan",
    ),
    (
        Token::After,
        "after post laterthan noearlierthan notearlierthan nach fruhestens apres posterieura na despues posteriora dopo \
         dopoil posterioreal depois efter",
    ),
    (Token::By, "by"),
    (Token::OrBeyond, "orlater orearlier orafter orbefore oderspater oderfruher oflater"),
    (
        Token::Era(YearCount::Bce),
        "bc bce beforechrist beforecommonera beforethecommonera beforeourera vchr vc vuz vdz vorchr vorchristus \
         vorchristi vorunsererzeit vorunsererzeitrechnung voorchr voorchristus vooronzejaartelling avjc avantjc \
         avjesuschrist avantjesuschrist avantnotreere avnotreere avne aec ac adec adc ajc adejc ane antesdecristo \
         antesdejesucristo antesdenuestraera antesdanossaera abansdecrist avanticristo avcr primadicristo achr achrn \
         antechristum antechristumnatum fkr fvt forkristus forekristus fyrirkrist eaa ennenkristusta ema pne przedchr \
         przedchrystusem przednaszaera prnl pnl prkr predkr predkristem predkristom prednasimletopoctem prijekrista \
         prne prnst pme prme pirmsmusueras prieskristu ihr ien inaintedehristos cyncrist mo io milattanonce πχ \
         προχριστου донэ донашеиэры дорх доне донашоіери прне прхр пне",
    ),
    (Token::BceFollows, "kre krisztuselott idoszamitasunkelott"),
    (
        Token::Era(YearCount::Ce),
        "ad ce annodomini commonera nchr nc nachchr nachchristus uz ndz nachr nachristus apjc aprjc apresjc \
         apresjesuschrist denotreere dc ddec dne despuesdecristo denuestraera depoisdecristo dopocristo pchr pchrn \
         ekr evt efterkristus jkr jaa pkr nl pokr pochr kru isz dhr μχ нэ не отрх слхр gregorian julian miladi",
    ),
    (
        Token::Era(YearCount::Other),
        "seleucid seleucidera seleukidisch seleucide annograecorum ofthegreeks samvat sambat samwat samvatsara vikram \
         vikrama bikram saka shaka sakabda bangabda kollam kaliyuga chulasakarat annomundi annomartyrum eraofmartyrs \
         eraofthemartyrs ofthemartyrs aburbecondita rumi yazdegerdi yazdgirdi fasli beforepresent",
    ),
    (
        Token::Era(YearCount::Hijri),
        "ah h hq hijri hijra hegira hegire ه ق muharram safar rajab shaban ramadan shawwal rabi jumada",
    ),
    (Token::Era(YearCount::SolarHijri), "sh hs shamsi ش"),
    (
        Token::PeriodName,
        "period dynasty era reign age epoch jidai zeit dynastie epoche periode epoque regne periodo dinastia epoca \
         victorian georgian edwardian renaissance baroque empire kingdom republic mittelalter neuzeit barock",
    ),
    (
        Token::Numbering,
        "no nr nos num vol vols bd band heft ms mss cod inv box folder item sheet blatt plate pp fol shelfmark signatur \
         cote isbn issn ref",
    ),
    (Token::Unit, "bp years copies exemplaires exemplare pages mm cm km dpi broadway"),
    (Token::LifeEvent, "b d fl born died active geb gest ne nee mort"),
    (
        Token::RecordEvent,
        "digitized digitised digitization digitisation digital scanned scan uploaded accessioned accession acquired \
         acquisition purchased donated bequeathed gift catalogued cataloged modified updated accessed retrieved online \
         microfilmed digitalisiert digitalisierung digitalisat erworben numerise numerisation acquis gedigitaliseerd \
         verworven digitalizado digitalizacion digitalizzato digitalizzazione",
    ),
];

/// These name a calendar only before "era" or "calendar". Alone, they may as well name a language or a style.
const WITH_OWN_CALENDAR: &str = "armenian bengali buddhist burmese coptic ethiopian ethiopic hebrew hindu javanese jewish malayalam nepal \
    nepali seleucid spanish syriac thai zoroastrian";

/// Words that often follow a year or a century, and say what happened in it, or in which part of it.
const REMARKS: &str = "edition ed printing printed print reprint reprinted impression issue issued published publication created \
    made written drawn engraved painted surveyed survey revised revision recorded copy copied original facsimile \
    manuscript binding map photograph census approx estimated inferred inclusive bulk onwards with at for ff \
    spring summer autumn fall winter christmas easter gedruckt druck erschienen ausgabe auflage aufl nachdruck \
    kopie abschrift entstanden datiert jahre jahren mit fruhjahr fruhling sommer herbst imprime publie tirage copie avec \
    printemps ete automne hiver druk gedrukt uitgave met lente zomer herfst edicion edizione impreso stampa \
    copia con primavera verano estate otono autunno invierno inverno";

static WORDS: LazyLock<FxHashMap<&str, Token>> = LazyLock::new(|| {
    let months = (1..).map(Token::Month).zip(MONTHS);
    let ordinals = (1..).map(Token::Ordinal).zip(ORDINALS);
    let all = months.chain(ordinals).chain(OTHERS.iter().copied());
    all.flat_map(|(token, words)| words.split(' ').map(move |word| (word, token))).collect()
});

/// The token for a word or a phrase, written as the lists above write it.
pub(super) fn meaning(word: &str) -> Option<Token> {
    let people = ["era", "calendar"].iter().find_map(|ending| word.strip_suffix(ending));
    if people.is_some_and(|people| is_listed(people, WITH_OWN_CALENDAR)) {
        return Some(Token::Era(YearCount::Other));
    }
    WORDS.get(word).copied()
}

/// Whether some letters, directly beside a year, name a calendar whose years are not converted.
pub(super) fn is_short_for_other_calendar(letters: &str) -> bool {
    is_listed(letters, "vs bs be am ag ec ns auc ka sam")
}

/// Whether a word that has no token is known not to change the year before it.
pub(super) fn may_follow_year(word: &str) -> bool {
    is_listed(word, REMARKS)
}

/// Whether a word is in a list that has spaces between its words.
pub(super) fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// What may follow the digits or the Roman numeral of an ordinal.
pub(super) fn is_ordinal_ending(letters: &str) -> bool {
    is_listed(letters, "st nd rd d th e er re ere eme me de ste o a")
}

/// What makes a decade of a year: 1920s, 1920er, 1920-talet.
pub(super) fn is_decade_ending(letters: &str) -> bool {
    matches!(
        letters,
        "s" | "er" | "ern" | "tal" | "talet" | "talets" | "tallet" | "erne" | "luku" | "luvulla" | "au" | "е" | "х"
    )
}
