-- A user's own eta block for the `small` preset, written for simulation alone.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity mine is
  generic (BIAS : natural := 0);
  port (
    aclk, aresetn : in std_logic;
    s_axis_tdata : in std_logic_vector(143 downto 0);
    s_axis_tlast, s_axis_tvalid : in std_logic;
    s_axis_tready : out std_logic;
    m_axis_tdata : out std_logic_vector(61 downto 0);
    m_axis_tlast, m_axis_tvalid : out std_logic;
    m_axis_tready : in std_logic);
end entity;

architecture behaviour of mine is
  function answer(word : std_logic_vector(143 downto 0)) return std_logic_vector is
    variable fields : std_logic_vector(34 downto 0) := word(138 downto 104);
    constant num : unsigned(51 downto 0) := unsigned(word(51 downto 0));
    constant den : unsigned(51 downto 0) := unsigned(word(103 downto 52));
    constant goal : unsigned(105 downto 0) := shift_left(resize(num, 106), 54);
    variable root, eta : unsigned(26 downto 0) := (others => '0');
  begin
    for i in 26 downto 0 loop
      root(i) := '1';
      if root * root * den > goal then root(i) := '0'; end if;
    end loop;
    eta := shift_right(root, 1);
    if root(0) = '1' and (root(1) = '1' or root * root * den /= goal) then eta := eta + 1; end if;
    if num >= den then eta := to_unsigned(2 ** 26, 27); end if;
    if fields(7) = '1' or fields(10) = '1' then  -- no signal, or held
      eta := (others => '0');
    elsif eta(25 downto 0) = 0 then
      fields(8) := '1';
    end if;
    return fields & std_logic_vector(eta + BIAS);
  end function;

  signal clk, full : std_logic;
begin
  clk <= aclk;  -- a delta cycle later than the port, which a bench must allow for
  s_axis_tready <= not full;
  m_axis_tlast <= '1';
  m_axis_tvalid <= full;

  process (clk) begin
    if rising_edge(clk) then
      if aresetn = '0' then
        full <= '0';
      elsif full = '1' then
        full <= not m_axis_tready;
      elsif s_axis_tvalid = '1' then
        full <= '1';
        m_axis_tdata <= answer(s_axis_tdata);
      end if;
    end if;
  end process;
end architecture;
