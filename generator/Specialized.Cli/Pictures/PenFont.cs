using System.Text;
using static System.FormattableString;

namespace Specialized.Cli;

/// <summary>Letters as pen strokes, so that a PNG has its labels on a machine with no fonts.</summary>
internal static class PenFont
{
    private const double Unit = 1.25;
    private const double Advance = 6 * Unit;

    // A stroke is a run of points, each an x from 0 to 4 and a y from 0 (below the baseline, which is 2) to 9.
    private static readonly Dictionary<char, string> Strokes = new (char Letter, string Strokes)[]
    {
        ('0', "120308193948433212"), ('1', "172922 1232"), ('2', "0819394846030242"), ('3', "08193948473626 364543321203"),
        ('4', "32390444"), ('5', "490906364543321203"), ('6', "3929070312324345361605"), ('7', "094912"),
        ('8', "16070819394847361605031232434536"), ('9', "1222444839190806153546"), ('a', "17374642 45150403123243"),
        ('b', "0902 0617374643321203"), ('c', "4637170603123243"), ('d', "4942 4637170603123243"), ('e', "05454637170603123243"),
        ('f', "49291812 0737"), ('g', "4741301001 4637170604133344"), ('h', "0902 0617374642"), ('i', "172722 2929 1232"),
        ('j', "27373120100001 3939"), ('k', "0902 3704 1542"), ('l', "192922 1232"), ('m', "0702 06172622 26374642"),
        ('n', "0702 0617374642"), ('o', "170603123243463717"), ('p', "0700 0617374643321203"), ('q', "4740 4637170603123243"),
        ('r', "1712 15273747"), ('s', "46371706153443321203"), ('t', "19132232 0737"), ('u', "0703123243 4742"),
        ('v', "072247"), ('w', "0712253247"), ('x', "0742 0247"), ('y', "0722 47221000"), ('z', "07470242"),
        ('E', "49090242 0636"), ('Y', "092549 2522"), ('_', "0141"), ('-', "0545"), ('+', "0545 2723"), ('.', "2222"), (',', "232211"),
        (':', "2222 2626"), ('(', "39171331"), (')', "19373311"),
    }.ToDictionary();

    public static double Width(string text) => text.Length * Advance;

    /// <summary>SVG path data for the text. A character without strokes is a space.</summary>
    public static string Path(string text, Pixel at, double anchor)
    {
        var path = new StringBuilder();
        foreach (var (index, letter) in text.Index())
        {
            var left = at.X - anchor * Width(text) + index * Advance + Unit;
            foreach (var stroke in Strokes.GetValueOrDefault(letter, "").Split(' ', StringSplitOptions.RemoveEmptyEntries))
            {
                var points = stroke.Chunk(2)
                    .Select(point => Invariant($"{left + (point[0] - '0') * Unit:0.##} {at.Y - (point[1] - '2') * Unit:0.##}"));
                path.Append('M').AppendJoin('L', points);
            }
        }

        return path.ToString();
    }
}
