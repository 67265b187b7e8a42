use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Each case is a text, `=>`, and a year, month or day, two with a slash between them, or `none`.
#[track_caller]
fn assert_read(cases: &str) {
    let end = |text: &str| {
        let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
        let fields: Vec<i64> = digits.split('-').map(|field| field.parse().unwrap()).chain([0, 0]).collect();
        Days::of(sign * fields[0], fields[1], fields[2])
    };
    let wrong = cases.split(['\n', '|']).filter_map(|case| {
        let (text, right) = case.trim().split_once(" => ")?;
        let right = right.split('/').filter(|it| *it != "none").map(end).reduce(Days::and);
        let read = parse(text);
        (read != right).then(|| format!("{case} is read as {:?}", read.map(|it| format!("{}/{}", it.start, it.end))))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn months_have_their_lengths() {
    let last = |year, month| Days::of(year, month, 0).end.to_string();
    assert_eq!([last(1900, 2), last(2000, 2), last(1931, 4)], ["1900-02-28", "2000-02-29", "1931-04-30"]);
}

#[test]
fn years_and_ranges() {
    assert_read(
        "1666 => 1666 | 1701–1714 => 1701/1714 | 1914 to 1918 => 1914/1918 | 1832-36 => 1832/1836 | 1750/1 => 1750/1751
        1899/00 => 1899/1900 | 1904-05 => 1904/1905 | 1908-12 => 1908/1912 | 1902-07 => 1902-07 | 1860-07 => 1860-07
        between 1820 and 1825 => 1820/1825 | 1771 or 1772 => 1771/1772 | 1801; 1803; 1807 => 1801/1807
        ca. 820 => 820 | 640/660 => 640/660 | 1872- => 1872 | 1900-1850 => none | 1840-9999 => 1840
        not before 1810, not after 1815 => 1810/1815 | von 1810 bis 1815 => 1810/1815 | 1850~1860 => 1850/1860",
    );
}

#[test]
fn iso_8601_and_edtf() {
    assert_read(
        "1964-06-11 => 1964-06-11 | 1964-06/1965-02 => 1964-06/1965-02 | 1964-06-11/1964-07-01 => 1964-06-11/1964-07-01
        1964~ => 1964 | 1964?/1970% => 1964/1970 | 1964~/1970~ => 1964/1970 | 196X => 1960/1969 | 19XX => 1900/1999
        196u => 1960/1969 | 1964-XX-XX => 1964 | 1964-06-XX => 1964-06 | 1964-00-00 => 1964 | 1964-22 => 1964
        2003-23 => 2003 | [1640,1642..1645] => 1640/1645 | 1964/.. => none | ../1964 => none | /1964 => none
        18610412 => 1861-04-12 | 1964-06-11T10:30:00-05:00 => 1964-06-11 | -0332 => -332 | 0850 => 850
        1964-02-31 => 1964-02 | 196X/197X => 1960/1979 | 1964-06-11 - 1964-06-13 => 1964-06-11/1964-06-13",
    );
}

#[test]
fn brackets_and_doubt_do_not_widen() {
    assert_read(
        "[1642?] => 1642 | c1923 => 1923 | ©1923 => 1923 | [ca. 1700-ca. 1720] => 1700/1720 | h. 1450 => 1450
        [18]63 => 1863 | 18[63] => 1863 | [176-] => 1760/1769 | [17--?] => 1700/1799 | 176. => 1760/1769
        17.. => 1700/1799 | 1697 [i.e. 1679] => 1679 | n.d. [1788] => 1788 | [186-?]-1875 => 1860/1875",
    );
}

#[test]
fn decades_and_centuries() {
    assert_read(
        "mid-1850s => 1850/1859 | early-to-mid-19th century => 1801/1900 | pre-1900 => none | post-1945 => none
        1840s => 1840/1849 | 1840's => 1840/1849 | 1920er Jahre => 1920/1929 | années 1930 => 1930/1939
        1700-talet => 1700/1799 | 1920s-30s => 1920/1939 | late 18th century => 1701/1800 | 18th c. => 1701/1800
        sixteenth century => 1501/1600 | 12./13. Jh. => 1101/1300 | XVIe-XVIIe siècles => 1501/1700
        siglo XVIII => 1701/1800 | sec. XIV-XV => 1301/1500 | s. xii => 1101/1200 | 17e eeuw => 1601/1700
        late 15th or early 16th century => 1401/1600 | 1. Hälfte 14. Jh. => 1301/1350 | C18th => 1701/1800
        last quarter of the 13th century => 1276/1300 | prima metà del sec. XVI => 1501/1550 | XIX в. => 1801/1900
        2nd half 15th century - 1st half 16th century => 1451/1550 | 1st or 2nd quarter 15th century => 1401/1500
        1655 (17th century) => 1655 | 19世紀後半 => 1851/1900 | 12.-14. Jh. => 1101/1400 | C17 => 1601/1700
        15. Jh., 2. Hälfte => 1451/1500 | a finales del siglo XIX => 1801/1900 | inizio del '900 => 1901/2000",
    );
}

#[test]
fn months_and_days() {
    assert_read(
        "July 4th, 1826 => 1826-07-04 | 3. März 1848 => 1848-03-03 | 1er août 1914 => 1914-08-01
        2 de mayo de 1808 => 1808-05-02 | 5 mei 1945 => 1945-05-05 | 1871 Oct. 8 => 1871-10-08 | maggio 1860 => 1860-05
        1-3 July 1863 => 1863-07-01/1863-07-03 | May-June 1940 => 1940-05/1940-06 | Dec.-Jan. 1901 => 1900-12/1901-01
        3 May 1850 - 5 June 1851 => 1850-05-03/1851-06-05 | 1850 May 3 - 1851 June 5 => 1850-05-03/1851-06-05
        1850 - June 1851 => 1850/1851-06 | 12-Jan-1950 => 1950-01-12 | 9.11.1918 => 1918-11-09 | 9.XI.1918 => 1918-11-09
        25/12/1914 => 1914-12-25 | 12/25/1914 => 1914-12-25 | 06/07/1914 => 1914 | 06/1914 => 1914-06 | 6/7/14 => none
        01.02.1830-05.03.1831 => 1830-02-01/1831-03-05 | 12.-14.3.1850 => 1850-03-12/1850-03-14",
    );
}

#[test]
fn imprints() {
    assert_read(
        "Lisboa : Imprensa Nacional, 1887. => 1887 | [S.l. : s.n., 176-?] => 1760/1769 | London : J. May, 1802 => 1802
        Boston : 1200 Tremont St., 1888 => 1888 | Venetiis, M.D.LXXII. => 1572 | MCCCCLXXXXIII => 1493
        Victoria, B.C. : Queen's Printer, 1890 => 1890 | Washington, D.C., 1901 => 1901 | Paris : Didot, 1820-1860 => 1820/1860",
    );
}

#[test]
fn other_calendars() {
    assert_read(
        "44 BC => -43 | 500-450 B.C.E. => -499/-449 | 27 BC - AD 14 => -26/14 | 3rd century BC => -299/-200
        52 av. J.-C. => -51 | ca. 2,500 v. Chr. => -2499 | 79 AD => 79 | 紀元前221年 => -220
        1318 [1900] => 1900 | 1900/1318 => 1900 | 1318 AH / 1900 AD => 1900 | A.H. 1318 => 1900/1901 | ١٩٠٠ => 1900
        ٧٢٠ => none | 5660 [1900] => 1900 | 1350 [1971] => 1971 | 1310-1315 [1892-1897] => 1892/1897
        大正１２年９月１日 => 1923-09-01 | 昭和二十年八月十五日 => 1945-08-15 | 平成元年 => 1989 | 安政2年10月2日 => 1855
        昭和39(1964)年10月 => 1964-10 | 明治20-25年 => 1887/1892 | 元禄年間 => 1688/1704 | 昭和30年代 => 1955/1964
        Kan'ei 20 => 1643 | Meiji 5 => 1872 | 一九〇五年 => 1905 | 光緒26年 => 1900 | 民國38年 => 1949 | 1950년 6월 25일 => 1950-06-25
        東京 ： 文化三田会，1931． => 1931",
    );
}

#[test]
fn japanese_short_forms_and_periods() {
    assert_read(
        "明25.3 => 1892 | 昭和12.10.15 => 1937-10-15 | 大5-7 => 1916/1918 | 文化十三丙子年 => 1816 | 寛永二十刊 => 1643
        前3世紀 => -299/-200 | [江戸後期] => 1600/1868 | 昭和初期 => 1926/1989 | 明治末-大正初 => 1868/1926
        江戸時代 天保3年 => 1832 | Edo period (1615-1868) => 1615/1868 | Meiji era => 1868/1912 | 江戸 ： 須原屋 => none
        東京 ： 文化中央社 => none | 東京 ： 明治書院 => none | [奈良] ： 森田 => none",
    );
}

#[test]
fn names_and_roman_numerals_yield_to_digits() {
    assert_read(
        "Baltimore, Md. C. Smith, 1850 => 1850 | MDCL-MDCLX => 1650/1660 | Paris, an VII => 1798/1799
        an VII [1799] => 1799 | Settecento => 1701/1800 | XVIII° secolo => 1701/1800 | sec. 18. => 1701/1800
        1° maggio 1860 => 1860-05-01 | BC 300 => -299 | undated (1850-1900) => 1850/1900 | [19-] => 1900/1999
        <1850> => 1850 | <1850 => none | 1850 ante => none | up to 1850 => none | Fri Mar 3 4:44:38 UTC 2017 => none",
    );
}

#[test]
fn what_dates_something_else_or_nothing() {
    assert_read(
        "undated => none | s.d. => none | 0000 => none | 9999 => none | before 1700 => none | nach 1648 => none
        1700 or later => none | Ortelius, Abraham, 1527-1598 => none | Vermeer (1632-1675) => none | b. 1820 => none
        1660 ; Vermeer (1632-1675) => 1660 | Ming dynasty (1368-1644) => 1368/1644 | digitized 2011 => none
        1899 (scanned 2011) => 1899 | 1899; 2011 (digitized) => 1899 | 2019-03-04T09:12:44Z => none
        G5754 1746 .R6 => none | MS 1420 => none | 1962.47 => none | 1:1250 => none | 1500 copies => none
        https://example.org/1850 => none | [S.I.] => none | 12 => none",
    );
    assert_eq!(parse(&"Drawn in 1850. ".repeat(100)), None);
}

/// The examples of the EDTF specification of 4 February 2019, in its order.
#[test]
fn each_example_of_edtf_has_its_days_or_none() {
    assert_read(
        "1985-04-12 => 1985-04-12 | 1985-04 => 1985-04 | 1985 => 1985 | 1985-04-12T23:20:30 => 1985-04-12
        1985-04-12T23:20:30Z => 1985-04-12 | 1985-04-12T23:20:30-04 => 1985-04-12
        1985-04-12T23:20:30+04:30 => 1985-04-12 | 1964/2008 => 1964/2008 | 2004-06/2006-08 => 2004-06/2006-08
        2004-02-01/2005-02-08 => 2004-02-01/2005-02-08 | 2004-02-01/2005-02 => 2004-02-01/2005-02
        2004-02-01/2005 => 2004-02-01/2005 | 2005/2006-02 => 2005/2006-02

        Y170000002 => none | Y-170000002 => none | 2001-21 => 2001 | 1984? => 1984 | 2004-06~ => 2004-06
        2004-06-11% => 2004-06-11 | 201X => 2010/2019 | 20XX => 2000/2099 | 2004-XX => 2004 | 1985-04-XX => 1985-04
        1985-XX-XX => 1985 | 1985-04-12/.. => none | 1985-04/.. => none | 1985/.. => none | ../1985-04-12 => none
        ../1985-04 => none | ../1985 => none | 1985-04-12/ => none | 1985-04/ => none | 1985/ => none
        /1985-04-12 => none | /1985-04 => none | /1985 => none | -1985 => none

        Y-17E7 => none | 1950S2 => 1900/1999 | Y171010000S3 => none | Y3388E2S3 => none | 2001-34 => 2001-04/2001-06
        [1667,1668,1670..1672] => 1667/1672 | [..1760-12-03] => none | [1760-12..] => none
        [1760-01,1760-02,1760-12..] => none | [1667,1760-12] => 1667/1760-12 | [..1984] => none
        {1667,1668,1670..1672} => 1667/1672 | {1960,1961-12} => 1960/1961-12 | {..1984} => none
        2004-06~-11 => 2004-06-11 | 2004?-06-11 => 2004-06-11 | ?2004-06-~11 => 2004-06-11 | 2004-%06-11 => 2004-06-11
        156X-12-25 => 1560/1569 | 15XX-12-25 => 1500/1599 | XXXX-12-XX => none | 1XXX-XX => 1000/1999
        1XXX-12 => 1000/1999 | 1984-1X => 1984-10/1984-12 | 2004-06-~01/2004-06-~20 => 2004-06-01/2004-06-20
        2004-06-XX/2004-07-03 => 2004-06-01/2004-07-03",
    );
}

#[test]
fn edtf_has_early_years_seasons_and_blanks_anywhere() {
    assert_read(
        "0030/0641 => 30/641 | -0500/0050 => -500/50 | 0079-08-24 => 79-08-24 | -1200 => -1200 | Y-12E3 => -12000
        -1200/-1100 => -1200/-1100 | -01XX => -199/-100 | 19XX-10-XX => 1900/1999 | 18uu-11-uu => 1800/1899
        ca. 19XX-10-XX => 1900/1999 | 1850-02-2X => 1850-02-20/1850-02-28 | 1850-XX-15 => 1850 | 2004-(06)?-11 => 2004-06-11
        1911-21/1912-22 => 1911/1912 | 1911-21 => 1911/1921 | 1929-30/1931-32 => 1929/1932 | 1985-41 => 1985-07/1985-12
        1850/open => none | 0001-01-01 => none | 0000-00-00 => none | 9999-12-31 => none | 1905/1848 => none",
    );
}

#[test]
fn before_christ_is_read_in_the_languages_of_europe() {
    for words in [
        "before Christ",
        "avant notre ère",
        "av. n. è.",
        "vor Christus",
        "v. u. Z.",
        "voor Christus",
        "a. n. e.",
        "antes de Cristo",
        "avanti Cristo",
        "a. Chr. n.",
        "f.Kr.",
        "f.v.t.",
        "eKr.",
        "eaa.",
        "e.m.a.",
        "př. n. l.",
        "pred Kr.",
        "r. p.n.e.",
        "pr. Kr.",
        "pr. n. št.",
        "p.m.ē.",
        "pr. m. e.",
        "î.Hr.",
        "π.Χ.",
        "г. до н. э.",
        "до н. е.",
        "г. пр.н.е.",
        "(BC)",
    ] {
        assert_eq!(parse(&format!("1200 {words}")), Some(Days::years(-1199, -1199)), "{words}");
    }
    assert_read(
        "IIe siècle avant notre ère => -199/-100 | Kr. e. 1200 => -1199 | MÖ 1200 => -1199 | Kr. e. 2. század => -199/-100
        BC 500-450 => -499/-449 | 1200 e.Kr. => 1200 | 1200 n. l. => 1200 | II в. до н. э. => -199/-100
        1180/75 BC => -1179/-1174 | 451/50 BC => -450/-449 | 480-70 BC => -479/-469 | 400/99 BC => -399/-398
        44/3 BC => -43/-42 | 332-30 BC => -331/-29 | 450-50 BC => -449/-49 | 100-44 BC => -99/-43",
    );
}

#[test]
fn a_year_of_another_calendar_is_never_taken_for_gregorian() {
    assert_read(
        "1448 Seleucid => none | 1448 (Seleucid era) => none | Saṃvat 1905 => none | Vikram Samvat 1905-1910 => none
        V.S. 1905 => none | 1650 A.M. => none | Ethiopian calendar: 1890 => none | 1890 E.C. => none | 753 AUC => none
        Saṃvat 1905 [1848] => 1848 | 1848 (Saṃvat 1905) => 1848 | 1448 Seleucid / 1137 CE => 1137 | Śaka 1770 [1848] => 1848
        660 [1899 or 1900] => 1899/1900 | 660 (1900) => 1900 | 1900 [660] => 1900 | 1850 [c1848] => 1848/1850
        AH 1310-1315 => 1892/1898 | Coptic, 1850 => 1850 | Seleucid, 312-63 BC => -311/-62",
    );
}

#[test]
fn what_is_partly_understood_gives_no_date() {
    assert_read(
        "1200 QK => none | 1200 p.e.s. => none | 1448 Xyzian => none | 1200 antes de la era común => none | i. e. 1200 => none
        2nd century xyz => none | 50-1200 => none | 1880-15 => none | XV-1520 => none
        1850 printing => 1850 | 1850 by J. Smith => 1850 | 4 July 1850 Boston => 1850-07-04 | 1850 do 1860 => 1850/1860
        19th century copy => 1801/1900 | Surveyed in 1850 under Bache => 1850 | 3/1850 => 1850
        4 ja 5 July 1781 => 1781-07 | 4 Thermidor - 5 August 1799 => 1799",
    );
}

#[test]
fn small_words_and_long_lists() {
    assert_read("s.a. [1712] => 1712 | July 23d 1792 => 1792-07-23 | 4 & 5 July 1781 => 1781-07-04/1781-07-05");
    let years = Vec::from_iter((1600..=1910).map(|year| year.to_string())).join("; ");
    assert_eq!(parse(&years), Some(Days::years(1600, 1910)));
    assert_eq!(parse(&format!("{years} BC")), None);
}

#[test]
fn an_era_is_chinese_after_its_dynasty_or_past_the_end_of_the_japanese_one() {
    assert_read(
        "明弘治十八年 => 1505 | 明正德十年序刊本 => 1515 | 南明永曆十五年 => 1661 | 唐貞觀二十三年 => 649 | 唐太宗贞观二年 => 628
        弘治三年 => 1557 | 明弘治三年 => 1490 | [明] 弘治三年 => 1490 | 弘治十八年 => 1505 | 朝鮮弘治三年 => 1490 | 弘治三十年 => none
        漢建武二年 => 26 | 北齊天保三年 => 552 | 永和九年 => none | 元至元五年 => none | 元至元二十年 => 1283 | 大正20年 => none
        貞和5年 => 1349 | 建武4年 => 1337 | 元中9年 => 1392 | 嘉慶2年 => 1797 | 朝鮮 昭和5年 => 1930 | 山田清 文化3年 => 1806
        清乾隆甲子 => 1744 | 康熙壬寅 => none | 清乾隆間 => 1736/1796 | 宋紹興十年 => 1140 | Wanli 30 => 1602
        清 => 1644/1912 | 明刊本 => 1368/1644 | 明末清初 => 1368/1912 | Qing dynasty => 1644/1912 | Later Tang dynasty => none
        紹興 => none | 清水 => none | 明治書院 => none",
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn whatever_is_read_runs_forwards_between_real_days(
        text in r"([0-9]{1,4}|[-/.,:?\[\]( –]|May|BC|AH|th|century|half|X|s|明治|年|月|十|é){0,12}",
    ) {
        if let Some(Days { start, end }) = parse(&text) {
            prop_assert!(start <= end);
            prop_assert_eq!((start.to_string().parse().ok(), end.to_string().parse().ok()), (Some(start), Some(end)));
        }
    }
}
