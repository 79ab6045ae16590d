namespace Specialized.Generator.Emission;

/// <summary>Breaks a line of emitted C# that is too long to read.</summary>
internal static class LineBreaks
{
    private const string Continuation = "    ";

    /// <summary>A comment stays whole, and so does a line with nowhere to break.</summary>
    public static IEnumerable<string> Split(string line, int width)
    {
        while (line.Length > width && !line.StartsWith("//", StringComparison.Ordinal) && Find(line, width) is { } space)
        {
            yield return line.Substring(0, space);
            line = Continuation + line.Substring(space + 1);
        }

        yield return line;
    }

    /// <summary>
    /// The last of the least nested spaces, outside strings, that follow a comma or precede an operator.
    /// </summary>
    private static int? Find(string line, int width)
    {
        int? best = null;
        var leastDepth = int.MaxValue;
        var depth = 0;
        var isQuoted = false;
        for (var at = 0; at <= width && at + 1 < line.Length; at++)
        {
            // Emitted literals spell a quote as \u0022.
            isQuoted ^= line[at] == '"';
            depth += isQuoted ? 0 : line[at] switch { '(' => 1, ')' => -1, _ => 0 };
            var canBreak = !isQuoted && at > width / 3 && line[at] == ' ' && (line[at - 1] == ',' || line[at + 1] is '+' or '|');
            if (canBreak && depth <= leastDepth)
            {
                best = at;
                leastDepth = depth;
            }
        }

        return best;
    }
}
