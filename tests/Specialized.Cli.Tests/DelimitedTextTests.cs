namespace Specialized.Cli.Tests;

public sealed class DelimitedTextTests
{
    [Theory]
    [InlineData("\"[('f', 'a.onnx'), ('g', 'b.onnx')]\",p,6", "[('f', 'a.onnx'), ('g', 'b.onnx')]", "p", "6")]
    [InlineData("\"[('f', 'a.onnx'), ('g', 'b.onnx')]\" \t p  6", "[('f', 'a.onnx'), ('g', 'b.onnx')]", "p", "6")]
    [InlineData("a,\t\"b,c\" ,\u00a0\"d\"", "a", "b,c", "d")]
    [InlineData("5\" disk,b,c", "5\" disk", "b", "c")]
    [InlineData("\"a  \"\"b\"\"\" c d", "a  \"b\"", "c", "d")]
    [InlineData("a\t\tc", "a", "", "c")]
    [InlineData("a | b c | d", "a", "b c", "d")]
    [InlineData("a,b,\"c", "a", "b", "c")]
    public void A_line_gives_its_fields(string line, params string[] fields)
    {
        Assert.Equal(fields, Assert.Single(DelimitedText.Rows(line, HasThreeFields)).Fields);
        Assert.Equal(fields, Assert.Single(DelimitedText.Rows(new StringReader(line), HasThreeFields)).Fields);
    }

    [Fact]
    public void An_open_quote_spoils_only_its_own_row()
    {
        var rows = DelimitedText.Rows("a,\"b,c\nd,e,f\n", HasThreeFields);

        Assert.Equal([["a", "b,c"], ["d", "e", "f"]], rows.Select(row => row.Fields));
    }

    [Fact]
    public void Streamed_rows_keep_their_line_numbers()
    {
        var text = "sep=;\r\n# a \"comment\r\n\r\n" + string.Concat(Enumerable.Range(4, 300).Select(line => $"{line};0,5;x\r\n"));

        var rows = DelimitedText.Rows(new StringReader(text), HasThreeFields);

        Assert.Equal(Enumerable.Range(4, 300).Select(line => (line, $"{line}", "0,5")), rows.Select(row => (row.Line, row[0], row[1])));
    }

    [Fact]
    public void The_first_row_comes_before_the_text_is_read_whole()
    {
        using var reader = new StringReader(string.Concat(Enumerable.Repeat("1,2,3\n", 10_000)));

        Assert.Equal(["1", "2", "3"], DelimitedText.Rows(reader, HasThreeFields).First().Fields);
        Assert.InRange(reader.ReadToEnd().Count(character => character == '\n'), 9_000, 9_999);
    }

    private static bool HasThreeFields(string[] fields) => fields.Length == 3;
}
