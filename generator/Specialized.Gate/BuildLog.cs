namespace Specialized.Gate;

/// <summary>Writes lines in the form that MSBuild turns into errors and warnings. docs/build-gate.md lists the ids.</summary>
internal sealed class BuildLog(TextWriter output)
{
    public const string Violated = "SPEC020";
    public const string Undecided = "SPEC021";
    public const string BadInput = "SPEC022";
    public const string GateFailed = "SPEC023";
    public const string VacuousProof = "SPEC024";
    public const string ImpossibleAlternative = "SPEC025";
    public const string OtherElementType = "SPEC026";

    public bool HasErrors { get; private set; }

    public bool HasWarnings { get; private set; }

    public void Error(string file, int line, string id, string message)
    {
        HasErrors = true;
        Note($"{Origin(file, line)} : error {id}: {message}");
    }

    public void Warning(string file, int line, string id, string message)
    {
        HasWarnings = true;
        Note($"{Origin(file, line)} : warning {id}: {message}");
    }

    public void Note(string message) => output.WriteLine(message.ReplaceLineEndings(" "));

    private static string Origin(string file, int line) => line > 0 ? $"{file}({line})" : file;
}
