//! The eras, periods and dynasties of Japan and China. Names are in the forms of characters that Japan uses today.

/// Eras that followed one another. An era is taken to last into the year in which the next begins.
pub(super) struct Succession {
    /// The names that may stand before these eras, to say whose they are.
    pub houses: &'static str,
    /// Each era's name, and then its first year.
    pub eras: &'static str,
    /// The last year of the last era.
    pub last_year: i64,
}

pub(super) const JAPAN: &str = "日本";

/// Japan's eras are those of the Unicode CLDR, with the rest of the Northern Court's. From 1331 to 1392 two courts named eras
/// at once, so the first succession ends with the Southern Court, and the second begins with the Northern. China's eras
/// are those of its main dynasties.
pub(super) const SUCCESSIONS: &[Succession] = &[
    Succession {
        houses: JAPAN,
        eras: "\
            大化 645 白雉 650 朱鳥 686 大宝 701 慶雲 704 和銅 708 霊亀 715 養老 717 \
            神亀 724 天平 729 天平感宝 749 天平勝宝 749 天平宝字 757 天平神護 765 神護景雲 767 宝亀 770 \
            天応 781 延暦 782 大同 806 弘仁 810 天長 824 承和 834 嘉祥 848 仁寿 851 \
            斉衡 854 天安 857 貞観 859 元慶 877 仁和 885 寛平 889 昌泰 898 延喜 901 \
            延長 923 承平 931 天慶 938 天暦 947 天徳 957 応和 961 康保 964 安和 968 \
            天禄 970 天延 973 貞元 976 天元 978 永観 983 寛和 985 永延 987 永祚 989 \
            正暦 990 長徳 995 長保 999 寛弘 1004 長和 1012 寛仁 1017 治安 1021 万寿 1024 \
            長元 1028 長暦 1037 長久 1040 寛徳 1044 永承 1046 天喜 1053 康平 1058 治暦 1065 \
            延久 1069 承保 1074 承暦 1077 永保 1081 応徳 1084 寛治 1087 嘉保 1094 永長 1096 \
            承徳 1097 康和 1099 長治 1104 嘉承 1106 天仁 1108 天永 1110 永久 1113 元永 1118 \
            保安 1120 天治 1124 大治 1126 天承 1131 長承 1132 保延 1135 永治 1141 康治 1142 \
            天養 1144 久安 1145 仁平 1151 久寿 1154 保元 1156 平治 1159 永暦 1160 応保 1161 \
            長寛 1163 永万 1165 仁安 1166 嘉応 1169 承安 1171 安元 1175 治承 1177 養和 1181 \
            寿永 1182 元暦 1184 文治 1185 建久 1190 正治 1199 建仁 1201 元久 1204 建永 1206 \
            承元 1207 建暦 1211 建保 1213 承久 1219 貞応 1222 元仁 1224 嘉禄 1225 安貞 1227 \
            寛喜 1229 貞永 1232 天福 1233 文暦 1234 嘉禎 1235 暦仁 1238 延応 1239 仁治 1240 \
            寛元 1243 宝治 1247 建長 1249 康元 1256 正嘉 1257 正元 1259 文応 1260 弘長 1261 \
            文永 1264 建治 1275 弘安 1278 正応 1288 永仁 1293 正安 1299 乾元 1302 嘉元 1303 \
            徳治 1306 延慶 1308 応長 1311 正和 1312 文保 1317 元応 1319 元亨 1321 正中 1324 \
            嘉暦 1326 元徳 1329 元弘 1331 建武 1334 延元 1336 興国 1340 正平 1346 建徳 1370 \
            文中 1372 天授 1375 弘和 1381 元中 1384",
        last_year: 1392,
    },
    Succession {
        houses: JAPAN,
        eras: "\
            元徳 1329 正慶 1332 建武 1334 暦応 1338 康永 1342 貞和 1345 観応 1350 文和 1352 \
            延文 1356 康安 1361 貞治 1362 応安 1368 永和 1375 康暦 1379 永徳 1381 至徳 1384 \
            嘉慶 1387 康応 1389 明徳 1390 応永 1394 正長 1428 永享 1429 嘉吉 1441 文安 1444 \
            宝徳 1449 享徳 1452 康正 1455 長禄 1457 寛正 1460 文正 1466 応仁 1467 文明 1469 \
            長享 1487 延徳 1489 明応 1492 文亀 1501 永正 1504 大永 1521 享禄 1528 天文 1532 \
            弘治 1555 永禄 1558 元亀 1570 天正 1573 文禄 1592 慶長 1596 元和 1615 寛永 1624 \
            正保 1644 慶安 1648 承応 1652 明暦 1655 万治 1658 寛文 1661 延宝 1673 天和 1681 \
            貞享 1684 元禄 1688 宝永 1704 正徳 1711 享保 1716 元文 1736 寛保 1741 延享 1744 \
            寛延 1748 宝暦 1751 明和 1764 安永 1772 天明 1781 寛政 1789 享和 1801 文化 1804 \
            文政 1818 天保 1830 弘化 1844 嘉永 1848 安政 1854 万延 1860 文久 1861 元治 1864 \
            慶応 1865 明治 1868 大正 1912 昭和 1926 平成 1989 令和 2019",
        last_year: 2099,
    },
    Succession {
        houses: "漢 西漢 前漢",
        eras: "\
            建元 -139 元光 -133 元朔 -127 元狩 -121 元鼎 -115 元封 -109 太初 -103 天漢 -99 \
            太始 -95 征和 -91 後元 -87 始元 -85 元鳳 -79 元平 -73 本始 -72 地節 -68 \
            元康 -64 神爵 -60 五鳳 -56 甘露 -52 黄龍 -48 初元 -47 永光 -42 建昭 -37 \
            竟寧 -32 建始 -31 河平 -27 陽朔 -23 鴻嘉 -19 永始 -15 元延 -11 綏和 -7 \
            建平 -5 元寿 -1 元始 1 居摂 6",
        last_year: 8,
    },
    Succession {
        houses: "漢 東漢 後漢",
        eras: "\
            建武 25 建武中元 56 永平 58 建初 76 元和 84 章和 87 永元 89 元興 105 \
            延平 106 永初 107 元初 114 永寧 120 建光 121 延光 122 永建 126 陽嘉 132 \
            永和 136 漢安 142 建康 144 永憙 145 本初 146 建和 147 和平 150 元嘉 151 \
            永興 153 永寿 155 延熹 158 永康 167 建寧 168 熹平 172 光和 178 中平 184 \
            初平 190 興平 194 建安 196 延康 220",
        last_year: 220,
    },
    Succession {
        houses: "魏 曹魏",
        eras: "黄初 220 太和 227 青龍 233 景初 237 正始 240 嘉平 249 正元 254 甘露 256 景元 260 咸熙 264",
        last_year: 265,
    },
    Succession {
        houses: "晋 西晋 東晋",
        eras: "\
            泰始 265 咸寧 275 太康 280 永熙 290 元康 291 永康 300 永寧 301 太安 302 \
            永興 304 光熙 306 永嘉 307 建興 313 建武 317 太興 318 永昌 322 太寧 323 \
            咸和 326 咸康 335 建元 343 永和 345 升平 357 隆和 362 興寧 363 太和 366 \
            咸安 371 寧康 373 太元 376 隆安 397 元興 402 義熙 405 元熙 419",
        last_year: 420,
    },
    Succession {
        houses: "魏 北魏",
        eras: "\
            登国 386 皇始 396 天興 398 天賜 404 永興 409 神瑞 414 泰常 416 始光 424 \
            神䴥 428 延和 432 太延 435 太平真君 440 正平 451 興安 452 興光 454 太安 455 \
            和平 460 天安 466 皇興 467 延興 471 承明 476 太和 477 景明 500 正始 504 \
            永平 508 延昌 512 熙平 516 神亀 518 正光 520 孝昌 525 永安 528 建明 530 \
            普泰 531 永熙 532",
        last_year: 534,
    },
    Succession {
        houses: "宋 劉宋",
        eras: "永初 420 景平 423 元嘉 424 孝建 454 大明 457 泰始 465 泰豫 472 元徽 473 昇明 477",
        last_year: 479,
    },
    Succession {
        houses: "斉 南斉", eras: "建元 479 永明 483 建武 494 永泰 498 永元 499 中興 501", last_year: 502
    },
    Succession {
        houses: "梁",
        eras: "天監 502 普通 520 大通 527 中大通 529 大同 535 中大同 546 太清 547 大宝 550 承聖 552",
        last_year: 555,
    },
    Succession {
        houses: "陳", eras: "永定 557 天嘉 560 天康 566 光大 567 太建 569 至徳 583 禎明 587", last_year: 589
    },
    Succession { houses: "東魏", eras: "天平 534 元象 538 興和 539 武定 543", last_year: 550 },
    Succession { houses: "西魏", eras: "大統 535", last_year: 551 },
    Succession {
        houses: "斉 北斉", eras: "天保 550 皇建 560 太寧 561 河清 562 天統 565 武平 570", last_year: 576
    },
    Succession {
        houses: "周 北周", eras: "武成 559 保定 561 天和 566 建徳 572 宣政 578 大象 579", last_year: 580
    },
    Succession {
        houses: "金",
        eras: "\
            収国 1115 天輔 1117 天会 1123 天眷 1138 皇統 1141 天徳 1149 貞元 1153 正隆 1156 \
            大定 1161 明昌 1190 承安 1196 泰和 1201 大安 1209 崇慶 1212 貞祐 1213 興定 1217 \
            元光 1222 正大 1224 天興 1232",
        last_year: 1234,
    },
    Succession { houses: "隋", eras: "開皇 581 仁寿 601 大業 605 義寧 617", last_year: 618 },
    Succession {
        houses: "唐 大唐 武周",
        eras: "\
            武徳 618 貞観 627 永徽 650 顕慶 656 龍朔 661 麟徳 664 乾封 666 総章 668 \
            咸亨 670 上元 674 儀鳳 676 調露 679 永隆 680 開耀 681 永淳 682 弘道 683 \
            嗣聖 684 文明 684 光宅 684 垂拱 685 永昌 689 載初 689 天授 690 如意 692 \
            長寿 692 延載 694 証聖 695 天冊万歳 695 万歳登封 696 万歳通天 696 神功 697 聖暦 698 \
            久視 700 大足 701 長安 701 神龍 705 景龍 707 景雲 710 太極 712 先天 712 \
            開元 713 天宝 742 至徳 756 乾元 758 上元 760 宝応 762 広徳 763 永泰 765 \
            大暦 766 建中 780 興元 784 貞元 785 永貞 805 元和 806 長慶 821 宝暦 825 \
            大和 827 開成 836 会昌 841 大中 847 咸通 860 乾符 874 広明 880 中和 881 \
            光啓 885 文徳 888 龍紀 889 大順 890 景福 892 乾寧 894 光化 898 天復 901 \
            天祐 904",
        last_year: 907,
    },
    Succession {
        houses: "五代 後梁 後唐 後晋 後漢 後周",
        eras: "\
            開平 907 乾化 911 貞明 915 龍徳 921 同光 923 天成 926 長興 930 応順 934 \
            清泰 934 天福 936 開運 944 乾祐 948 広順 951 顕徳 954",
        last_year: 960,
    },
    Succession {
        houses: "宋 大宋 北宋 南宋",
        eras: "\
            建隆 960 乾徳 963 開宝 968 太平興国 976 雍熙 984 端拱 988 淳化 990 至道 995 \
            咸平 998 景徳 1004 大中祥符 1008 天禧 1017 乾興 1022 天聖 1023 明道 1032 景祐 1034 \
            宝元 1038 康定 1040 慶暦 1041 皇祐 1049 至和 1054 嘉祐 1056 治平 1064 熙寧 1068 \
            元豊 1078 元祐 1086 紹聖 1094 元符 1098 建中靖国 1101 崇寧 1102 大観 1107 政和 1111 \
            重和 1118 宣和 1119 靖康 1126 建炎 1127 紹興 1131 隆興 1163 乾道 1165 淳熙 1174 \
            紹熙 1190 慶元 1195 嘉泰 1201 開禧 1205 嘉定 1208 宝慶 1225 紹定 1228 端平 1234 \
            嘉熙 1237 淳祐 1241 宝祐 1253 開慶 1259 景定 1260 咸淳 1265 徳祐 1275 景炎 1276 \
            祥興 1278",
        last_year: 1279,
    },
    Succession {
        houses: "元 大元",
        eras: "\
            中統 1260 至元 1264 元貞 1295 大徳 1297 至大 1308 皇慶 1312 延祐 1314 至治 1321 \
            泰定 1324 致和 1328 天暦 1328 至順 1330 元統 1333 至元 1335 至正 1341",
        last_year: 1370,
    },
    Succession {
        houses: "明 大明 皇明 南明",
        eras: "\
            洪武 1368 建文 1399 永楽 1403 洪熙 1425 宣徳 1426 正統 1436 景泰 1450 天順 1457 \
            成化 1465 弘治 1488 正徳 1506 嘉靖 1522 隆慶 1567 万暦 1573 泰昌 1620 天啓 1621 \
            崇禎 1628 弘光 1645 隆武 1645 永暦 1647",
        last_year: 1683,
    },
    Succession {
        houses: "清 大清 皇清",
        eras: "\
            天命 1616 天聡 1627 崇徳 1636 順治 1644 康熙 1662 雍正 1723 乾隆 1736 嘉慶 1796 \
            道光 1821 咸豊 1851 同治 1862 光緒 1875 宣統 1909",
        last_year: 1912,
    },
    Succession { houses: "中華", eras: "民国 1912", last_year: 2099 },
    Succession { houses: "満洲 満州 満洲国 満州国", eras: "大同 1932 康徳 1934", last_year: 1945 },
];

/// Names that states outside [`SUCCESSIONS`] gave to eras too. They mean a Chinese era only after its dynasty's name.
pub(super) const SHARED_NAMES: &str = "\
    上元 永隆 永昌 載初 長寿 天宝 至徳 広徳 永泰 元和 大和 文徳 貞明 天成 乾徳 至治 大和 大同";

/// Other ways to write an era, each before the era's name: in Latin letters, or cut to its first character.
pub(super) const OTHER_SPELLINGS: &str = "\
    keicho 慶長 genna 元和 kanei 寛永 shoho 正保 keian 慶安 meireki 明暦 manji 万治 kanbun 寛文 \
    enpo 延宝 tenna 天和 jokyo 貞享 hoei 宝永 shotoku 正徳 genbun 元文 kanpo 寛保 enkyo 延享 \
    kanen 寛延 kyowa 享和 manen 万延 genji 元治 genroku 元禄 kyoho 享保 horeki 宝暦 meiwa 明和 \
    anei 安永 tenmei 天明 kansei 寛政 bunka 文化 bunsei 文政 tenpo 天保 tempo 天保 koka 弘化 \
    kaei 嘉永 ansei 安政 bunkyu 文久 keio 慶応 meiji 明治 taisho 大正 showa 昭和 heisei 平成 \
    reiwa 令和 hongwu 洪武 yongle 永楽 xuande 宣徳 chenghua 成化 jiajing 嘉靖 longqing 隆慶 wanli 万暦 \
    tianqi 天啓 chongzhen 崇禎 shunzhi 順治 kangxi 康熙 yongzheng 雍正 qianlong 乾隆 jiaqing 嘉慶 daoguang 道光 \
    xianfeng 咸豊 tongzhi 同治 guangxu 光緒 xuantong 宣統 minguo 民国 明 明治 大 大正 昭 昭和 \
    平 平成 令 令和";

/// The periods of Japanese history, each from the earliest of its usual beginnings to the latest of its usual ends.
pub(super) const JAPANESE_PERIODS: [(&str, i64, i64); 6] = [
    ("奈良 nara", 710, 794),
    ("平安 heian", 794, 1192),
    ("鎌倉 kamakura", 1185, 1333),
    ("室町 muromachi", 1333, 1573),
    ("安土桃山 桃山 momoyama", 1568, 1615),
    ("江戸 edo tokugawa", 1600, 1868),
];

/// The dynasties of China whose names can mean only one, with their first and last years. The year 0 is 1 BC.
pub(super) const DYNASTIES: [(&str, i64, i64); 32] = [
    ("商 殷 shang", -1599, -1045),
    ("周 zhou", -1045, -255),
    ("西周", -1045, -770),
    ("東周", -769, -255),
    ("秦 qin", -220, -205),
    ("漢 han", -205, 220),
    ("西漢 前漢", -205, 9),
    ("東漢", 25, 220),
    ("三国", 220, 280),
    ("六朝", 220, 589),
    ("晋", 265, 420),
    ("西晋", 265, 317),
    ("東晋", 317, 420),
    ("北魏", 386, 535),
    ("東魏", 534, 550),
    ("西魏", 535, 557),
    ("北斉", 550, 577),
    ("北周", 557, 581),
    ("隋 sui", 581, 618),
    ("唐 tang", 618, 907),
    ("五代", 907, 960),
    ("遼 liao", 907, 1125),
    ("宋 song", 960, 1279),
    ("北宋", 960, 1127),
    ("南宋", 1127, 1279),
    ("西夏", 1038, 1227),
    ("金", 1115, 1234),
    ("元 yuan", 1271, 1368),
    ("明 ming", 1368, 1644),
    ("南明", 1644, 1683),
    ("清 qing", 1644, 1912),
    ("民国 中華民国", 1912, 1949),
];

/// Other states, whose own eras are not listed. An era after one of these names is not Japan's.
pub(super) const OTHER_STATES: &str = "周 北周 魏 東魏 西魏 蜀 前蜀 後蜀 呉 呉越 晋 斉 南斉 北斉 梁 陳 燕 趙 涼 北涼 南唐 南漢 北漢 金 西夏 大理 渤海 安南 越南";

/// States that counted years by China's eras.
pub(super) const TRIBUTARIES: &str = "朝鮮 高麗 琉球";

/// Older and simplified characters, each above the one in [`USUAL_FORMS`] that these tables have for it.
pub(super) const OTHER_FORMS: &str = "\
    萬寶應曆歷历祿國龜寬壽豐丰绪统庆顺祯啟煕德觀齊靈竜顯總廣會證聰歲樂滿晉吳册寫干仪启宁广后复应时东业极\
    乐岁凉满汉纪绍总义圣聪兴华视观证调贞赵载运辽长开间陈云显鲜凤丽龙";
pub(super) const USUAL_FORMS: &str = "\
    万宝応暦暦暦禄国亀寛寿豊豊緒統慶順禎啓熙徳観斉霊龍顕総広会証聡歳楽満晋呉冊写乾儀啓寧広後復応時東業極\
    楽歳涼満漢紀紹総義聖聡興華視観証調貞趙載運遼長開間陳雲顕鮮鳳麗龍";
