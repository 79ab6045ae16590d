using Microsoft.CodeAnalysis;

namespace Specialized.Generator.Pipeline;

/// <summary>
/// A diagnostic without its place, so that it stays equal while code moves. docs/generator.md lists the ids.
/// </summary>
internal sealed record Problem(DiagnosticDescriptor Descriptor, string Message)
{
    private static readonly DiagnosticDescriptor NoItem = Error("SPEC001", "No NeuralNetwork item matches the attribute");
    private static readonly DiagnosticDescriptor SeveralItems = Error("SPEC002", "Several NeuralNetwork items match the attribute");
    private static readonly DiagnosticDescriptor UnreadableFile = Error("SPEC003", "The network file cannot be read");
    private static readonly DiagnosticDescriptor BadNetwork = Error("SPEC004", "The network is damaged or not supported");
    private static readonly DiagnosticDescriptor UnsuitableType = Error("SPEC005", "The class cannot receive generated members");
    private static readonly DiagnosticDescriptor TakenName = Error("SPEC006", "The name of a generated member is taken");
    private static readonly DiagnosticDescriptor OldLanguage = Error("SPEC007", "The language version is too old");
    private static readonly DiagnosticDescriptor Failure = Error("SPEC008", "The generator failed");

    public static Problem OldLanguageVersion { get; } =
        new(OldLanguage, "Generated networks need C# 12 or later; raise LangVersion");

    public static Problem NotInProject(string file) => new(
        NoItem,
        $"The project has no network {InputFile.Quote(file)}; add it to an ItemGroup as <NeuralNetwork Include=\"...\" />");

    public static Problem Ambiguous(string file, IEnumerable<string> items)
    {
        var choices = string.Join(" or ", items.Select(item => $"'{item}'"));
        return new(SeveralItems, $"{InputFile.Quote(file)} could mean {choices}; give more of its path");
    }

    public static Problem Unreadable(string reason) => new(UnreadableFile, reason);

    public static Problem Invalid(InputException error) => new(BadNetwork, error.Message);

    public static Problem Unsuitable(string type, string requirement) =>
        new(UnsuitableType, $"To hold a network, '{type}' must {requirement}");

    public static Problem NameTaken(string type, string name) =>
        new(TakenName, $"'{type}' gets a generated member called '{name}'; rename what has that name now");

    public static Problem SignatureTaken(string type, string signature) =>
        new(TakenName, $"'{type}' gets a generated method {signature}; rename yours, or give it other parameters");

    public static Problem Internal(string file, Exception error) =>
        new(Failure, $"{file}: the generator failed, which is a defect in Specialized: {error.GetType().Name}: {error.Message}");

    public Diagnostic At(Location location) => Diagnostic.Create(Descriptor, location, Message);

    private static DiagnosticDescriptor Error(string id, string title) =>
        new(id, title, "{0}", "Specialized", DiagnosticSeverity.Error, isEnabledByDefault: true);
}
