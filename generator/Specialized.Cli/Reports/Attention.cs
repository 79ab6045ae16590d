namespace Specialized.Cli;

/// <summary>The rows of a run that a reader must not miss: for each kind, how many there are, and the first.</summary>
internal static class Attention
{
    /// <summary>A phrase for each kind that occurs, the gravest last.</summary>
    public static IEnumerable<string> Phrases(ResultTable table) => new[]
    {
        Phrase(table, "warning", table.WarningsOf),
        Phrase(table, "vacuous proof", instance => Details(table.Of(instance), outcome => outcome.IsVacuous)),
        Phrase(table, "error", instance => Details(table.Of(instance), outcome => outcome.Verdict == Outcome.Error)),
    }.OfType<string>();

    private static IEnumerable<string> Details(IEnumerable<Outcome> outcomes, Func<Outcome, bool> isWanted) =>
        outcomes.Where(isWanted).Select(outcome => outcome.Detail);

    private static string? Phrase(ResultTable table, string noun, Func<Instance, IEnumerable<string>> messagesOf)
    {
        var found = table.Instances.SelectMany(messagesOf, (instance, text) => (instance.Number, text)).ToArray();
        return found is [var (number, message), ..]
            ? $"{Words.Count(found.Length, noun)}{(found.Length > 1 ? ", the first" : "")} at instance {number}: {message}"
            : null;
    }
}
