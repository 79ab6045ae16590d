using System.Text.Json.Nodes;

namespace Specialized.Cli.Tests;

/// <summary>What the tool did with one command line, run in this process.</summary>
internal sealed record ToolRun(int Status, string Out, string Error)
{
    public string[] Lines => Out.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    public JsonNode Json => JsonNode.Parse(Out)!;

    public static ToolRun Of(params string[] arguments) => Of(CancellationToken.None, arguments);

    public static ToolRun Of(CancellationToken cancellation, params string[] arguments)
    {
        using var output = new StringWriter { NewLine = "\n" };
        using var error = new StringWriter { NewLine = "\n" };
        var status = Tool.Run(arguments, new Terminal(output, error), cancellation);
        return new ToolRun(status, output.ToString(), error.ToString());
    }

    /// <summary>Asserts status 2, no answer, and one line that has all the given words.</summary>
    public void AssertRefused(params string[] words)
    {
        Assert.Equal((2, ""), (Status, Out));
        var message = Assert.Single(Error.Split('\n', StringSplitOptions.RemoveEmptyEntries));
        Assert.All(words, word => Assert.Contains(word, message));
    }
}
