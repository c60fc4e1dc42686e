"""Small valid inputs for each target to start from, and words to put into them."""

import zipfile

from fuzz.targets import NEXT_PART
from tests.calibration.test_triangles import LAYOUTS
from tests.files.test_workbooks import SHEETS
from tests.sheets import save

_START = """capital: 100
lines:
  Motor: &m {premium: 100, loss_ratio: 65%, loss_cv: 0.1}
assets:
  Cash: {weight: 1, expected_return: 3%, volatility: 0}
"""
_SECTIONS = [
    "name: 'A' # note\nformat: 1\nunits: >\n  USD\nlimits:\n  tvar: {level: 99%}\n  max_lines: 1",
    "  Bonds: {weight: 0, expected_return: 4%, volatility: 5%}\n"
    "correlations:\n- [Motor, Bonds, 0.1]",
    "limits:\n  groups:\n    G: {members: [Motor], max_share: 1}\n"
    "  earnings: {level: 90%, max_loss: 7}",
    "reinsurance:\n  Q: {kind: quota_share, lines: Motor, commission: 30%, share: 0.1}",
    "stresses:\n  S:\n    add: {lines.*.loss_ratio: 5%}\n    set: {capital: 90}\n"
    "    shocks: {Motor: 9%}",
    "estimates:\n  lines.Motor.loss_ratio: {low: 0.6, high: 0.7}\n  <<: {}",
    "risk_model: scenarios\nscenarios: {copula: t, degrees_of_freedom: 6}\ncatastrophes:\n"
    "  W: {frequency: 2, severity: {distribution: gamma, mean: 2, cv: 1}, lines: {Motor: 1}}",
]
_SETTINGS = [
    "capital=1 200,5\nname=A=B\nlines.Motor.max_premium=null",
    "limits.tvar={level: 99%, coverage: 1}\ncorrelations.Motor.Home=0.5",
    "correlations=[[Motor, Home, 25%]]\nlines.Home.payout=[50%, 50%]",
    "lines={A: {premium: '1', loss_ratio: 0.5, loss_cv: 1%}}\nlines.a.reserves=0",
    "limits.groups={G: {members: [Motor], max_share: 1}}\nlimits.groups.G.max_share=0.9",
]
_TABLES = [
    'Lname,premium,loss_ratio,loss_cv,notes\nMotor,100,65%,0.1,x\nHome,"1,000.5",0.6,0.2,\n',
    "LOur lines\n\nname\tpremium\tloss ratio\tloss_cv\nMotor\t100\t0,65\t10%\n",
    "C;Motor;Home\nMotor;1;\nHome;0,25;1\n",
    "Cfirst,second,correlation\nMotor,Home,0.25\n",
    "Pname,beta,market_value,Motor,Home\nA,1.1,500,0.4,0.6\nB,0.9,300,0.8,0.2\nC,1,100,0.1,0.9\n",
    "EEventId,Rate,Loss,SD\n1,0.01,50,20\n2,0.1,5,2\n",
    "YPeriod,EventId,Loss,SampleId\n1,1,50,1\n1,2,5,1\n4,2,5,1\n",
]
_ROWS = {
    "Motor,Home": "0.{0},0.7{0}",
    "Runs\n\nId;Motor;Home": "Run {0};0,{0};{0},5%",
    "Motor\tHome": "{0}%\t$ 0.{0}",
}
_HISTORIES = [
    "SGRCODE,GRNAME,AccidentYear,DevelopmentYear,IncurLoss_B,CumPaidLoss_B,EarnedPremNet_B\n"
    "1,A,2019,2019,70,30,100\n1,A,2019,2020,72,60,100\n1,A,2020,2020,75,35,110\n",
    "PYear,Motor,Home\n2018,100,50\n2019,110,55\n2020,120,60\nTotal,330,165\n",
    "PLine,2018,2019,2020\nMotor,100,110,120\nHome,50,55,60\n",
    "Cline,date,rate change\nMotor,2019-07-01,5%\nHome,2020-01-01,-2%\n",
    "Ryear,Cash,Stocks\n2018,2%,-4.2%\n2019,0.02,0.31\n2020,0.004,NA\nAverage,1%,9%\n",
    "Ryear,month,Cash\n2020,1,0.001\n2020,2,0.001\n2020,3,0.002\n",
    "$Date,Stocks\n31/03/2020,100\n30/06/2020,120.5\n30/09/2020,130\n",
]

WORDS = [
    *b"0 1 -1 2 3 12 100 999 1600 2020 2199 9999 65536 4294967296 0.5 1,234 1.234 (5) 5% %".split(),
    *b"1e308 -1e308 1e999 1e-320 1e30% nan inf -inf NA #N/A - null ~ true 0x10 1_0 1d2".split(),
    *b"[] {} [[]] [1] [a,b,c] [{}] {a:1} {file:1} *m &m << !!set ? '' . .. * # A1 XFD9".split(),
    *b"Motor Home Cash Total file name lines table year date paid premium probability".split(),
    *(x.encode() for x in ["", " ", "²", "٣", "１", "İ", "\u2028", "\x85", '"\\ud800"', '"\\0"']),
    *(
        b"{a: 1}",
        b"{file: a}",
        b"{Motor: []}",
        b"s.csv#A1:B9",
        b"2020-02-30",
        b"9" * 400,
        b"9" * 5000,
        b"\xff",
    ),
]


def seeds(target, folder):
    if target == "xls":
        return [save(folder / "seed.xls", **SHEETS).read_bytes()]
    if target == "xlsx":
        with zipfile.ZipFile(save(folder / "seed.xlsx", **SHEETS)) as archive:
            names = [x for x in archive.namelist() if "theme" not in x and "docProps" not in x]
            return [NEXT_PART.join(x.encode() + b"\n" + archive.read(x) for x in names)]
    texts = {
        "model": [_START + x for x in _SECTIONS],
        "settings": _SETTINGS,
        "table": _TABLES,
        "scenarios": [
            "\n".join([header, *map(row.format, range(1, count)), ""])
            for header, row in _ROWS.items()
            for count in (4, 80)
        ],
        "triangles": LAYOUTS.values(),
        "history": _HISTORIES,
    }
    return [text.encode() for text in texts[target]]
