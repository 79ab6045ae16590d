namespace Specialized.Cli.Tests;

public sealed class ProgressDisplayTests
{
    [Fact]
    public void A_terminal_shows_the_search_within_its_width_and_is_left_blank()
    {
        using var screen = new Screen();
        using (var display = new ProgressDisplay(new Terminal(TextWriter.Null, screen, columns: () => 60)))
        {
            display.Report(new SearchProgress(Explored: 123456789, Remaining: 1200, Gap: 0.25));
            Assert.True(SpinWait.SpinUntil(
                () => screen.Line.Contains("bound to close 0.25, 1,200 subproblems left"), TimeSpan.FromMinutes(1)));
            Assert.Equal(59, screen.Line.Length);
        }

        Assert.Equal("", screen.Line.Trim());
    }

    [Fact]
    public void A_file_gets_no_status_line_and_no_control_characters()
    {
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(TextWriter.Null, error);

        terminal.ShowStatus("working");
        terminal.Say("red\e[31m.onnx");

        Assert.Equal("red?[31m.onnx\n", error.ToString());
    }

    /// <summary>One line of a terminal, which each write overtypes from the left.</summary>
    private sealed class Screen : StringWriter
    {
        private volatile string _line = "";

        public string Line => _line;

        public override void Write(string? value)
        {
            var typed = value!.Trim('\r');
            _line = typed + _line[Math.Min(typed.Length, _line.Length)..];
        }
    }
}
