//! Years that are not counted as the Gregorian calendar counts them, or not written in digits.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

/// The eras of Japan, each with its first year, as in the Unicode CLDR. 大同 and 嘉慶 are left out, since they more often mean Chinese eras.
const JAPANESE_ERAS: &str = "\
    大化 645 白雉 650 朱鳥 686 大宝 701 慶雲 704 和銅 708 霊亀 715 養老 717 神亀 724 天平 729 \
    天平感宝 749 天平勝宝 749 天平宝字 757 天平神護 765 神護景雲 767 宝亀 770 天応 781 延暦 782 弘仁 810 天長 824 \
    承和 834 嘉祥 848 仁寿 851 斉衡 854 天安 857 貞観 859 元慶 877 仁和 885 寛平 889 昌泰 898 \
    延喜 901 延長 923 承平 931 天慶 938 天暦 947 天徳 957 応和 961 康保 964 安和 968 天禄 970 \
    天延 973 貞元 976 天元 978 永観 983 寛和 985 永延 987 永祚 989 正暦 990 長徳 995 長保 999 \
    寛弘 1004 長和 1012 寛仁 1017 治安 1021 万寿 1024 長元 1028 長暦 1037 長久 1040 寛徳 1044 永承 1046 \
    天喜 1053 康平 1058 治暦 1065 延久 1069 承保 1074 承暦 1077 永保 1081 応徳 1084 寛治 1087 嘉保 1094 \
    永長 1096 承徳 1097 康和 1099 長治 1104 嘉承 1106 天仁 1108 天永 1110 永久 1113 元永 1118 保安 1120 \
    天治 1124 大治 1126 天承 1131 長承 1132 保延 1135 永治 1141 康治 1142 天養 1144 久安 1145 仁平 1151 \
    久寿 1154 保元 1156 平治 1159 永暦 1160 応保 1161 長寛 1163 永万 1165 仁安 1166 嘉応 1169 承安 1171 \
    安元 1175 治承 1177 養和 1181 寿永 1182 元暦 1184 文治 1185 建久 1190 正治 1199 建仁 1201 元久 1204 \
    建永 1206 承元 1207 建暦 1211 建保 1213 承久 1219 貞応 1222 元仁 1224 嘉禄 1225 安貞 1227 寛喜 1229 \
    貞永 1232 天福 1233 文暦 1234 嘉禎 1235 暦仁 1238 延応 1239 仁治 1240 寛元 1243 宝治 1247 建長 1249 \
    康元 1256 正嘉 1257 正元 1259 文応 1260 弘長 1261 文永 1264 建治 1275 弘安 1278 正応 1288 永仁 1293 \
    正安 1299 乾元 1302 嘉元 1303 徳治 1306 延慶 1308 応長 1311 正和 1312 文保 1317 元応 1319 元亨 1321 \
    正中 1324 嘉暦 1326 元徳 1329 元弘 1331 建武 1334 延元 1336 興国 1340 正平 1346 建徳 1370 文中 1372 \
    天授 1375 康暦 1379 弘和 1381 元中 1384 康応 1389 明徳 1390 応永 1394 正長 1428 永享 1429 嘉吉 1441 \
    文安 1444 宝徳 1449 享徳 1452 康正 1455 長禄 1457 寛正 1460 文正 1466 応仁 1467 文明 1469 長享 1487 \
    延徳 1489 明応 1492 文亀 1501 永正 1504 大永 1521 享禄 1528 天文 1532 弘治 1555 永禄 1558 元亀 1570 \
    天正 1573 文禄 1592 慶長 1596 元和 1615 寛永 1624 正保 1644 慶安 1648 承応 1652 明暦 1655 万治 1658 \
    寛文 1661 延宝 1673 天和 1681 貞享 1684 元禄 1688 宝永 1704 正徳 1711 享保 1716 元文 1736 寛保 1741 \
    延享 1744 寛延 1748 宝暦 1751 明和 1764 安永 1772 天明 1781 寛政 1789 享和 1801 文化 1804 文政 1818 \
    天保 1830 弘化 1844 嘉永 1848 安政 1854 万延 1860 文久 1861 元治 1864 慶応 1865 明治 1868 大正 1912 \
    昭和 1926 平成 1989 令和 2019";

/// The late Ming, the Qing, the Republic of China and Manchukuo.
const CHINESE_ERAS: &str = "\
    嘉靖 1522 隆慶 1567 万暦 1573 泰昌 1620 天啓 1621 崇禎 1628 順治 1644 康熙 1662 雍正 1723 乾隆 1736 \
    嘉慶 1796 道光 1821 咸豊 1851 同治 1862 光緒 1875 宣統 1909 民国 1912 康徳 1934";

const ROMANISED_ERAS: &str = "\
    keicho 1596 genna 1615 kanei 1624 shoho 1644 keian 1648 meireki 1655 manji 1658 kanbun 1661 enpo 1673 tenna 1681 \
    jokyo 1684 hoei 1704 shotoku 1711 genbun 1736 kanpo 1741 enkyo 1744 kanen 1748 kyowa 1801 manen 1860 genji 1864 \
    genroku 1688 kyoho 1716 horeki 1751 meiwa 1764 anei 1772 tenmei 1781 kansei 1789 bunka 1804 bunsei 1818 \
    tenpo 1830 tempo 1830 koka 1844 kaei 1848 ansei 1854 bunkyu 1861 keio 1865 meiji 1868 taisho 1912 showa 1926 \
    heisei 1989 reiwa 2019 kangxi 1662 qianlong 1736 jiaqing 1796 daoguang 1821 guangxu 1875 minguo 1912";

/// Modern eras, by their first character.
const CUT_ERAS: &str = "明 1868 大 1912 昭 1926 平 1989 令 2019";

/// The periods of Japanese history, each from the earliest of its usual beginnings to the latest of its usual ends.
const PERIODS: [(&str, i64, i64); 10] = [
    ("奈良 nara", 710, 794),
    ("平安 heian", 794, 1192),
    ("鎌倉 kamakura", 1185, 1333),
    ("室町 muromachi", 1333, 1573),
    ("安土桃山 桃山 momoyama", 1568, 1615),
    ("江戸 edo tokugawa", 1600, 1868),
    ("meiji", 1868, 1912),
    ("taisho", 1912, 1926),
    ("showa", 1926, 1989),
    ("heisei", 1989, 2019),
];

static ERAS: LazyLock<FxHashMap<&str, i64>> = LazyLock::new(|| {
    let tables = [JAPANESE_ERAS, CHINESE_ERAS, ROMANISED_ERAS, CUT_ERAS];
    let words: Vec<_> = tables.iter().flat_map(|table| table.split(' ')).collect();
    words.chunks(2).filter_map(|pair| Some((pair[0], pair.get(1)?.parse().ok()?))).collect()
});

/// The first year of a named era.
pub(super) fn era_start(name: &str) -> Option<i64> {
    ERAS.get(name).copied()
}

/// The first and last year of a Japanese period or era. An era's last year is also the first of the next, but before
/// 1394 two courts named eras at once.
pub(super) fn span(name: &str) -> Option<(i64, i64)> {
    if let Some((_, start, end)) = PERIODS.iter().find(|period| period.0.split(' ').any(|known| known == name)) {
        return Some((*start, *end));
    }
    let start = era_start(name)?;
    // The table goes on: this era's year, the next era's name, and that era's year.
    let mut from_era = JAPANESE_ERAS.split(' ').skip_while(|word| *word != name);
    Some((start, from_era.nth(3)?.parse().ok().filter(|end| *end > 1394)?))
}

/// Whether a year of an era has lunar months, which are not the Gregorian ones of the same number.
///
/// Japan took up Gregorian months in 1873, within the era that began in 1868, and China in 1912.
pub(super) fn has_lunar_months(era_start: i64, year: i64) -> bool {
    year < if era_start == 1868 { 1873 } else { 1912 }
}

/// The form that the tables of eras use, of a character that has an older or a simplified one.
pub(super) fn usual_form(character: char) -> char {
    const OTHER: &str = "萬寶應曆歷历祿國龜寬壽豐丰绪统庆顺祯啟煕";
    const USUAL: &str = "万宝応暦暦暦禄国亀寛寿豊豊緒統慶順禎啓熙";
    OTHER.chars().zip(USUAL.chars()).find(|(other, _)| *other == character).map_or(character, |(_, usual)| usual)
}

/// The Gregorian years in which a lunar Hijri year begins and ends, by the mean length of the year.
pub(super) fn from_hijri(year: i64) -> (i64, i64) {
    let start = |year: i64| 621.5774 + 0.970224 * year as f64;
    (start(year) as i64, (start(year + 1) - 0.002) as i64)
}

/// The Gregorian years in which a solar Hijri year begins and ends.
pub(super) fn from_solar_hijri(year: i64) -> (i64, i64) {
    (year + 621, year + 622)
}

/// Whether `hijri` is `gregorian` in either of the Hijri calendars.
pub(super) fn is_same_year(hijri: i64, gregorian: i64) -> bool {
    let (lunar_first, lunar_last) = from_hijri(hijri);
    let (solar_first, solar_last) = from_solar_hijri(hijri);
    // Cataloguers' own conversions of lunar years are often a year out.
    let is_lunar = (lunar_first - 1..=lunar_last + 1).contains(&gregorian);
    let is_solar = hijri > 1250 && (solar_first..=solar_last).contains(&gregorian);
    is_lunar || is_solar
}

/// The number that a text starts with, and its length in bytes: 二十八 and 二八 are 28, and 元 is an era's first year.
pub(super) fn kanji_number(text: &str) -> Option<(i64, usize)> {
    if text.starts_with("元年") || text.starts_with("正月") {
        return Some((1, '元'.len_utf8()));
    }
    let (mut total, mut digits, mut length) = (0, None, 0);
    for character in text.chars().take(8) {
        match character {
            '十' => total += digits.take().unwrap_or(1) * 10,
            '百' => total += digits.take().unwrap_or(1) * 100,
            '千' => total += digits.take().unwrap_or(1) * 1000,
            '廿' => total += 20,
            '卅' => total += 30,
            _ => match "〇一二三四五六七八九".chars().position(|digit| digit == character) {
                Some(digit) => digits = Some(digits.unwrap_or(0) * 10 + digit as i64),
                None => break,
            },
        }
        length += character.len_utf8();
    }
    (length > 0).then(|| (total + digits.unwrap_or(0), length))
}

/// The value of a Roman numeral in lower case. Printers also wrote IIII for IV, and a last I as J.
pub(super) fn roman_number(letters: &str) -> Option<i64> {
    const PARTS: [(&str, i64); 13] = [
        ("m", 1000),
        ("cm", 900),
        ("d", 500),
        ("cd", 400),
        ("c", 100),
        ("xc", 90),
        ("l", 50),
        ("xl", 40),
        ("x", 10),
        ("ix", 9),
        ("v", 5),
        ("iv", 4),
        ("i", 1),
    ];
    let (mut rest, mut total) = letters.strip_suffix('j').map_or((letters, 0), |rest| (rest, 1));
    for (part, value) in PARTS {
        for _ in 0..if matches!(part, "m" | "c" | "x" | "i") { 4 } else { 1 } {
            let Some(after) = rest.strip_prefix(part) else { break };
            (rest, total) = (after, total + value);
        }
    }
    (rest.is_empty() && letters != "j" && total > 0).then_some(total)
}
