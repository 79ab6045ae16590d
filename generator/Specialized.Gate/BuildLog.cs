namespace Specialized.Gate;

/// <summary>Writes lines in the form that MSBuild turns into errors. docs/build-gate.md lists the ids.</summary>
internal sealed class BuildLog(TextWriter output)
{
    public const string Violated = "SPEC020";
    public const string Undecided = "SPEC021";
    public const string BadInput = "SPEC022";
    public const string GateFailed = "SPEC023";

    public bool HasErrors { get; private set; }

    public void Error(string file, int line, string id, string message)
    {
        HasErrors = true;
        Note($"{file}{(line > 0 ? $"({line})" : "")} : error {id}: {message}");
    }

    public void Note(string message) => output.WriteLine(message.ReplaceLineEndings(" "));
}
